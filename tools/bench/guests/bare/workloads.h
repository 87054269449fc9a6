/* The C version of ../workloads.ts. It has no bounds checks, and frees memory explicitly. */

enum { MAX_SIZE = 100000, BLOCK_SIZE = 96 };

/* The cheapest possible malloc: blocks of one size, on a free list. */
static union block { union block *next; u8 bytes[BLOCK_SIZE]; } blocks[1024], *free_blocks;
static u32 blocks_used;

static __attribute__((noinline)) void *allocate(void) {
    union block *block = free_blocks;
    if (!block) return &blocks[blocks_used++];
    free_blocks = block->next;
    return block;
}

static __attribute__((noinline)) void release(void *memory) {
    ((union block *)memory)->next = free_blocks;
    free_blocks = memory;
}

static u32 checksum(u32 size) {
    static u8 data[1000];
    u32 sum = 0;
    for (u32 index = 0; index < sizeof data; index++) data[index] = index * 7;
    for (u32 done = 0; done < size; done += sizeof data) {
        for (u32 index = 0; index < sizeof data; index++) sum = sum * 31 + data[index];
    }
    return sum;
}

static u32 sieve(u32 size) {
    static bool composite[MAX_SIZE];
    u32 primes = 0;
    memset(composite, 0, size);
    for (u32 number = 2; number < size; number++) {
        if (composite[number]) continue;
        primes++;
        for (u32 multiple = 2 * number; multiple < size; multiple += number) composite[multiple] = true;
    }
    return primes;
}

static u32 objects(u32 count) {
    struct { u32 x, y; } *kept[64] = {0};
    u32 sum = 0;
    for (u32 index = 0; index < count; index++) {
        if (kept[index & 63]) {
            sum += kept[index & 63]->x + kept[index & 63]->y;
            release(kept[index & 63]);
        }
        kept[index & 63] = allocate();
        kept[index & 63]->x = index;
        kept[index & 63]->y = 3;
    }
    return sum;
}

static u32 matrix(u32 products) {
    static double cells[100][100], *rows[100], vector[100];
    for (int row = 0; row < 100; row++) {
        vector[row] = row * 0.5;
        rows[row] = cells[row];
        for (int column = 0; column < 100; column++) rows[row][column] = row * 0.25;
    }
    double sum = 0;
    for (u32 done = 0; done < products; done += 100 * 100) {
        for (int row = 0; row < 100; row++) {
            for (int column = 0; column < 100; column++) sum += rows[row][column] * vector[column];
        }
    }
    return sum;
}

static u32 words(u32 count) {
    static struct { char word[8]; u32 times; } seen[1024];
    u32 sum = 0;
    memset(seen, 0, sizeof seen);
    for (u32 index = 0; index < count; index++) {
        char word[8] = {0};
        u32 number = index * 7 % 500, length = 0, slot = 0;
        do slot = slot * 31 + (word[length++] = '0' + number % 10);
        while (number /= 10);
        for (slot %= 1024; seen[slot].times && memcmp(seen[slot].word, word, length + 1);)
            slot = (slot + 1) % 1024;
        if (!seen[slot].times) memmove(seen[slot].word, word, sizeof word);
        sum += ++seen[slot].times;
    }
    return sum;
}
