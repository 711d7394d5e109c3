/* What standard C lacks: 128-bit integers, bit counts and prefetching.
 *
 * GCC and Clang have them built in. MSVC has not, so it compiles the kernels as C++20, where a class can stand in.
 */
#ifndef BNB_PORTABLE_H
#define BNB_PORTABLE_H

#ifndef __cplusplus

typedef __int128 bnb_int128;
#define bnb_trailing_zeros __builtin_ctzll
#define bnb_leading_zeros __builtin_clzll
#define bnb_count_ones __builtin_popcountll
#define bnb_prefetch __builtin_prefetch

#else

#include <bit>
#include <cmath>
#include <cstdint>
#include <type_traits>

#define bnb_trailing_zeros(bits) std::countr_zero((uint64_t)(bits))
#define bnb_leading_zeros(bits) std::countl_zero((uint64_t)(bits))
#define bnb_count_ones(bits) std::popcount((uint64_t)(bits))
#define bnb_prefetch(address) ((void)(address))

template <class T> concept bnb_whole = std::is_integral_v<T> || std::is_enum_v<T>;

/* Two's complement. It wraps, converts and rounds as __int128 does. */
struct bnb_int128 {
    uint64_t low, high;

    bnb_int128() = default;
    constexpr bnb_int128(uint64_t low, uint64_t high) : low(low), high(high) {}
    template <bnb_whole T> constexpr bnb_int128(T value) : low((uint64_t)value), high(value < 0 ? ~0ULL : 0) {}
    bnb_int128(double value) {
        double size = std::fabs(value), upper = std::floor(std::ldexp(size, -64));
        low = (uint64_t)(size - std::ldexp(upper, 64));
        high = (uint64_t)upper;
        if (value < 0) *this = -*this;
    }

    template <bnb_whole T> constexpr operator T() const { return (T)low; }
    constexpr operator bool() const { return low || high; }
    operator double() const {
        bnb_int128 size = magnitude();
        int shift = 64 - std::countl_zero(size.high);
        uint64_t kept = shift == 64 ? size.high : (size >> shift).low;
        bool lost = shift && size.low << (64 - shift);  /* decides a tie in the rounding */
        double result = std::ldexp((double)(kept | lost), shift);
        return negative() ? -result : result;
    }

    constexpr bool negative() const { return high >> 63; }
    constexpr bnb_int128 magnitude() const { return negative() ? -*this : *this; }
    constexpr bnb_int128 operator~() const { return {~low, ~high}; }
    constexpr bnb_int128 operator-() const { return {0 - low, ~high + !low}; }
    template <bnb_whole T> constexpr bnb_int128 operator<<(T bits) const {
        if (bits >= 64) return {0, low << (bits - 64)};
        return {low << bits, high << bits | low >> 1 >> (63 - bits)};
    }
    template <bnb_whole T> constexpr bnb_int128 operator>>(T bits) const {
        if (bits >= 64) return (int64_t)high >> (bits - 64);
        return {low >> bits | high << 1 << (63 - bits), (uint64_t)((int64_t)high >> bits)};
    }
    template <bnb_whole T> constexpr bnb_int128& operator<<=(T bits) { return *this = *this << bits; }
    template <bnb_whole T> constexpr bnb_int128& operator>>=(T bits) { return *this = *this >> bits; }
};

/* Templates, so that a mixed operation matches exactly and the compiler never narrows the wide side. */
template <class T> concept bnb_wide = std::is_same_v<T, bnb_int128>;
template <class A, class B> concept bnb_mixed =
    (bnb_wide<A> && (bnb_wide<B> || bnb_whole<B>)) || (bnb_whole<A> && bnb_wide<B>);

#define BNB_OPERATOR(Result, sign, ...) \
    template <class A, class B> requires bnb_mixed<A, B> constexpr Result operator sign(A left, B right) { \
        bnb_int128 a = left, b = right; \
        return __VA_ARGS__; \
    }
#define BNB_ARITHMETIC(sign, assignment, ...) \
    BNB_OPERATOR(bnb_int128, sign, __VA_ARGS__) \
    template <class A, class B> requires bnb_mixed<A, B> constexpr A& operator assignment(A& left, B right) { \
        return left = left sign right; \
    }

BNB_OPERATOR(bool, ==, a.low == b.low && a.high == b.high)
BNB_OPERATOR(bool, !=, a.low != b.low || a.high != b.high)
BNB_OPERATOR(bool, <, a.high == b.high ? a.low < b.low : (int64_t)a.high < (int64_t)b.high)
BNB_OPERATOR(bool, >, b < a)
BNB_OPERATOR(bool, <=, !(b < a))
BNB_OPERATOR(bool, >=, !(a < b))
BNB_ARITHMETIC(&, &=, {a.low & b.low, a.high & b.high})
BNB_ARITHMETIC(|, |=, {a.low | b.low, a.high | b.high})
BNB_ARITHMETIC(^, ^=, {a.low ^ b.low, a.high ^ b.high})
BNB_ARITHMETIC(+, +=, {a.low + b.low, a.high + b.high + (a.low + b.low < a.low)})
BNB_ARITHMETIC(-, -=, a + -b)

constexpr uint64_t bnb_upper_product(uint64_t a, uint64_t b) {
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
}

/* Long division, for a dividend of at least 0 and a positive divisor. */
constexpr bnb_int128 bnb_quotient(bnb_int128 a, bnb_int128 b) {
    if (!a.high && !b.high) return a.low / b.low;
    auto zeros = [](bnb_int128 x) { return x.high ? std::countl_zero(x.high) : 64 + std::countl_zero(x.low); };
    bnb_int128 quotient = 0;
    for (int shift = zeros(b) - zeros(a); shift >= 0; shift--) {
        bool fits = a >= b << shift;
        quotient = quotient << 1 | (int)fits;
        if (fits) a -= b << shift;
    }
    return quotient;
}

BNB_ARITHMETIC(*, *=, {a.low * b.low, bnb_upper_product(a.low, b.low) + a.low * b.high + a.high * b.low})
BNB_ARITHMETIC(/, /=, bnb_quotient(a.magnitude(), b.magnitude()) * (a.negative() == b.negative() ? 1 : -1))
BNB_ARITHMETIC(%, %=, a - a / b * b)

#endif
#endif
