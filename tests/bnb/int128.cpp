// Compares the class that stands in for __int128 with the real one. Prints each operation that differs.
#include <cstdio>
#include <random>

#include "bnb/portable.h"

static bnb_int128 own(__int128 x) { return {(uint64_t)x, (uint64_t)(x >> 64)}; }
static bool same(bnb_int128 x, __int128 y) { return x.low == (uint64_t)y && x.high == (uint64_t)(y >> 64); }
static bool same(bool x, bool y) { return x == y; }

#define CHECK(condition) if (!(condition)) return std::puts(#condition), 1
#define BINARY(sign) \
    CHECK(same(x sign y, a sign b) && same(x sign small, a sign small) && same(word sign y, word sign b))

int main() {
    std::mt19937_64 random(1);
    auto draw = [&] {  // of any length, often next to a power of two
        __int128 bits = (__int128)random() << 64 | random();
        bits = random() % 3 ? bits >> (1 + random() % 127) : ((__int128)1 << random() % 127) + (int)(random() % 3) - 1;
        return random() % 2 ? bits : -bits;
    };
    for (int i = 0; i < 100000; i++) {
        __int128 a = draw(), b = i % 16 ? draw() : a;
        bnb_int128 x = own(a), y = own(b);
        int small = (int)draw(), shift = random() % 128;
        uint64_t word = (uint64_t)draw();
        BINARY(+); BINARY(-); BINARY(*); BINARY(&); BINARY(|); BINARY(^);
        BINARY(==); BINARY(!=); BINARY(<); BINARY(<=); BINARY(>); BINARY(>=);
        if (b && small) { BINARY(/); BINARY(%); }
        CHECK(same(-x, -a) && same(~x, ~a) && !x == !a);
        CHECK(same(x << shift, a << shift) && same(x >> shift, a >> shift));
        CHECK((int64_t)x == (int64_t)a && (int)x == (int)a && (double)x == (double)a);
        double fraction = (double)a / 3;
        CHECK(same((bnb_int128)fraction, (__int128)fraction));
        CHECK(same(x -= y, a -= b) && same(x >>= shift, a >>= shift));
        CHECK(bnb_count_ones(word) == __builtin_popcountll(word));
        if (word) CHECK(bnb_trailing_zeros(word) == __builtin_ctzll(word));
        if (word) CHECK(bnb_leading_zeros(word) == __builtin_clzll(word));
    }
}
