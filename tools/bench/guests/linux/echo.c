/* The Linux version of tools/bench/guests/echo.ts, a UDP echo server. It runs as init. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <fcntl.h>
#include <glob.h>
#include <net/if.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static volatile uint64_t *spins;

static void check(int good, const char *what) {
    if (good) return;
    perror(what);
    exit(1);
}

/* Each needs some of the others, so as many rounds as there are modules are enough. */
static void load_modules(void) {
    glob_t found;
    if (glob("/*.ko", 0, NULL, &found)) return;
    for (size_t turn = 0; turn < found.gl_pathc * found.gl_pathc; turn++) {
        int file = open(found.gl_pathv[turn % found.gl_pathc], O_RDONLY);
        syscall(SYS_finit_module, file, "", 0);
        close(file);
    }
}

static int listen_on_card(void) {
    int udp = socket(AF_INET, SOCK_DGRAM, 0);
    struct sockaddr_in own = {AF_INET, htons(UDP_PORT), {inet_addr(MACHINE_IP)}, {0}};
    struct ifreq card = {.ifr_name = "eth0"};
    *(struct sockaddr_in *)&card.ifr_addr = own;
    check(ioctl(udp, SIOCSIFADDR, &card) == 0, "address");
    card.ifr_flags = IFF_UP;
    check(ioctl(udp, SIOCSIFFLAGS, &card) == 0, "up");
    check(bind(udp, (struct sockaddr *)&own, sizeof own) == 0, "bind");
    return udp;
}

static void echo(int udp, unsigned count) {
    static char buffer[4096];
    for (; count > 0; count--) {
        struct sockaddr from;
        socklen_t size = sizeof from;
        ssize_t len = recvfrom(udp, buffer, sizeof buffer, 0, &from, &size);
        check(len >= 0 && sendto(udp, buffer, len, 0, &from, size) == len, "echo");
    }
}

static uint64_t cycles_per_spin(void) {
    usleep(100000);
    *spins = 0;
    uint64_t start = __builtin_ia32_rdtsc();
    usleep(20000);
    return (__builtin_ia32_rdtsc() - start) / *spins;
}

int main(void) {
    load_modules();
    int udp = listen_on_card();
    spins = mmap(0, sizeof *spins, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (fork() == 0) {
        for (;;) __atomic_fetch_add(spins, 1, __ATOMIC_RELAXED);
    }
    check(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){50}) == 0, "priority");
    uint64_t per_spin = cycles_per_spin();

    puts("ready");
    for (unsigned count; scanf("%u", &count) == 1;) {
        puts("listening");
        *spins = 0;
        uint64_t start = __builtin_ia32_rdtsc();
        echo(udp, count);
        printf("= %lu\n", (uint64_t)(__builtin_ia32_rdtsc() - start - *spins * per_spin));
    }
}
