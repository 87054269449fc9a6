/*
 * The init program of the Linux that runs our QEMU under KVM. It loads the modules, and starts QEMU
 * with descriptors 2 to 6 connected to the five virtio ports that lead to the harness.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FIRST = 2, LAST = 6, OUT_OF_THE_WAY = 100 };

/* A module fails to load until its dependencies are loaded, so repeat until no more succeed. */
static void load_modules(void) {
    glob_t found;
    if (glob("/modules/*", 0, NULL, &found)) return;
    for (int progress = 1; progress--;) {
        for (size_t i = 0; i < found.gl_pathc; i++) {
            int file = open(found.gl_pathv[i], O_RDONLY);
            if (syscall(SYS_finit_module, file, "", 0) == 0) progress = 1;
            close(file);
        }
    }
}

static void relay(int from, int to) {
    if (fork()) return;
    static char buffer[16384];
    for (ssize_t size; (size = read(from, buffer, sizeof buffer)) > 0;) {
        for (ssize_t done = 0, step; done < size; done += step) {
            if ((step = write(to, buffer + done, size - done)) < 0) _exit(1);
        }
    }
    _exit(0);
}

static int connect_port(int number) {
    char name[32];
    int port, pair[2];
    snprintf(name, sizeof name, "/dev/vport0p%d", number);
    while ((port = open(name, O_RDWR | O_CLOEXEC)) < 0) usleep(1000);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair)) exit(1);
    /* Wait until the host's side is connected. Before that, a read would return end of file. */
    struct pollfd connected = {port, POLLOUT, 0};
    while (poll(&connected, 1, -1) < 0 || connected.revents & POLLHUP) usleep(1000);
    relay(port, pair[0]);
    relay(pair[0], port);
    return fcntl(pair[1], F_DUPFD_CLOEXEC, OUT_OF_THE_WAY);
}

int main(void) {
    mount("dev", "/dev", "devtmpfs", 0, NULL);
    load_modules();
    int ends[LAST + 1];
    for (int number = FIRST; number <= LAST; number++) ends[number] = connect_port(number);

    static char text[8192], *args[256];
    ssize_t size = read(open("/arguments", O_RDONLY), text, sizeof text - 1);
    for (int at = 0, count = 0; at < size; at += strlen(text + at) + 1) args[count++] = text + at;
    pid_t qemu = fork();
    if (qemu == 0) {
        for (int number = FIRST; number <= LAST; number++) dup2(ends[number], number);
        execv(args[0], args);
        perror(args[0]);
        _exit(1);
    }
    waitpid(qemu, NULL, 0);
    sleep(1); /* let its last output be relayed */
    return reboot(RB_POWER_OFF);
}
