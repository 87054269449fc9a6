/* The Linux version of tools/bench/guests/nucleo.ts. It runs as init. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/sem.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PING, PONG, SPARE };
static int card, semaphores;

static void check(int good, const char *what) {
    if (good) return;
    perror(what);
    exit(1);
}

static void set_priority(int priority) {
    check(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){priority}) == 0, "priority");
}

static void receive_many(uint32_t count) {
    static uint32_t sequence, message[1024];
    for (; count > 0; count--) {
        check(read(card, message, sizeof message) > 0 && message[3] == sequence++, "out of sequence");
    }
}

static void add(int semaphore, int amount) {
    check(semop(semaphores, &(struct sembuf){semaphore, amount, 0}, 1) == 0, "semop");
}

static void signal_and_wait(uint32_t count, int there, int back) {
    for (; count > 0; count--) {
        add(there, 1);
        add(back, -1);
    }
}

static void partner(void) {
    for (;;) {
        add(PING, -1);
        add(PONG, 1);
    }
}

static void wake_ups(uint32_t count) {
    volatile uint64_t *stamp = mmap(0, 16, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (fork() == 0) {
        set_priority(1);
        for (;;) {
            stamp[1] = 0;
            puts("asleep");
            do stamp[0] = __builtin_ia32_rdtsc();
            while (stamp[1] == 0);
        }
    }
    for (; count > 0; count--) {
        receive_many(1);
        uint64_t elapsed = __builtin_ia32_rdtsc() - stamp[0];
        stamp[1] = 1;
        printf("= %lu\n", elapsed);
    }
}

int main(void) {
    check(mount("dev", "/dev", "devtmpfs", 0, NULL) == 0, "mount");
    check(syscall(SYS_finit_module, open("/ce.ko", O_RDONLY), "", 0) == 0, "module");
    check((card = open("/dev/ce", O_RDONLY)) >= 0, "open");
    check((semaphores = semget(IPC_PRIVATE, 3, 0600)) >= 0, "semget");
    set_priority(50);
    if (fork() == 0) partner();

    puts("ready");
    char command[16];
    for (uint32_t count; scanf("%15s %u", command, &count) == 2;) {
        uint64_t start = __builtin_ia32_rdtsc();
        if (!strcmp(command, "receive")) receive_many(count);
        else if (!strcmp(command, "pair")) signal_and_wait(count, SPARE, SPARE);
        else if (!strcmp(command, "trip")) signal_and_wait(count, PING, PONG);
        else wake_ups(count);
        printf("= %lu\n", (uint64_t)(__builtin_ia32_rdtsc() - start));
    }
}
