/*
 * What the calls of spelling.py mean, in one of three modes. prelude.py is the same in Python.
 * FIXED wraps at 32 bits, as a board does. WATCHED stops at the first value beyond 2**30, and
 * notes each variable's range. FLOAT rounds nothing that comes from a sample.
 */
#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>

enum { FINE, OVERFLOW, INDEX, DIVISION, SHIFT, ENDLESS, COUNT, MEANINGLESS };

#if defined FLOAT
/* A variable that once held a sample is not rounded when a clamp puts a constant in it. */
enum { INTEGER, ONCE_SAMPLE, SAMPLE };
typedef struct { double value; int64_t from; } word;
typedef double sample;
typedef int64_t integer;
#define size(x) ((x).value)
#define number(x) ((word){(double)(x), INTEGER})
#define from_sample(x) ((word){(x), SAMPLE})
#else
#ifdef WATCHED
typedef int64_t integer;
#else
typedef int32_t integer;
#endif
typedef integer word;
typedef int32_t sample;
#define size(x) (x)
#define number(x) ((word)(x))
#define from_sample(x) ((word)(x))
#endif

/* `report` holds the fault and its line, a line to watch and its largest value, then ranges. */
enum { FAULT, FAULT_LINE, WATCHED_LINE, PEAK, RANGES };

typedef struct {
    word *state;
    sample *block;
    const sample *side;
    size_t words, count, sides;
    int64_t *report, fuel;
    jmp_buf *escape;
} Run;

__attribute__((noreturn, noinline)) static void stop(int64_t *report, jmp_buf *to, int why, int line)
{
    report[FAULT] = why;
    report[FAULT_LINE] = line;
    longjmp(*to, 1);
}

#define REQUIRE(condition, why) if (!(condition)) stop(run->report, run->escape, why, line)

static inline void spend(Run *run, int line) { REQUIRE(--run->fuel > 0, ENDLESS); }

static inline integer whole(Run *run, word x, int line)
{
#ifdef FLOAT
    REQUIRE(x.value > -4e18 && x.value < 4e18 && x.value == (integer)x.value, MEANINGLESS);
#endif
    return (integer)size(x);
}

static inline word result(Run *run, integer x, int line)
{
#ifdef WATCHED
    integer magnitude = x < 0 ? ~x : x;
    if (line == run->report[WATCHED_LINE] && magnitude > run->report[PEAK]) {
        run->report[PEAK] = magnitude;
    }
    REQUIRE(magnitude < 1 << 30, OVERFLOW);
#endif
    return number(x);
}

/* Slots count the state's words, then the locals. */
static inline word keep(Run *run, size_t slot, word old, word x)
{
#if defined WATCHED
    int64_t *range = run->report + RANGES + 2 * slot;
    if (x < range[0]) range[0] = x;
    if (x > range[1]) range[1] = x;
#elif defined FLOAT
    if (old.from && !x.from) x.from = ONCE_SAMPLE;
#endif
    return x;
}

static inline word assign(Run *run, size_t local, word old, word x)
{
    return keep(run, run->words + local, old, x);
}

static inline size_t place(Run *run, word index, size_t length, int line)
{
    size_t at = (size_t)whole(run, index, line);
    REQUIRE(at < length, INDEX);
    return at;
}

static inline word read_state(Run *run, word index, int line)
{
    return run->state[place(run, index, run->words, line)];
}

static inline word read_block(Run *run, word index, int line)
{
    return from_sample(run->block[place(run, index, run->count, line)]);
}

static inline word read_side(Run *run, word index, int line)
{
    return from_sample(run->side[place(run, index, run->sides, line)]);
}

static inline void write_state(Run *run, word index, word x, int line)
{
    size_t at = place(run, index, run->words, line);
    run->state[at] = keep(run, at, run->state[at], x);
}

static inline void write_block(Run *run, word index, word x, int line)
{
    run->block[place(run, index, run->count, line)] = (sample)size(x);
}

#ifdef FLOAT
#define UNROUNDED(exact) if (x.from | y.from) return (word){exact, x.from > y.from ? x.from : y.from}
#define NEEDS_BITS REQUIRE(x.from != SAMPLE && y.from != SAMPLE, MEANINGLESS)
#else
#define UNROUNDED(exact)
#define NEEDS_BITS
#endif
#define OPERATOR(name, first, answer) \
    static inline word name(Run *run, word x, word y, int line) \
    { \
        first; \
        integer a = whole(run, x, line), b = whole(run, y, line); \
        return result(run, answer, line); \
    }
#define BY_NON_ZERO REQUIRE(size(y) != 0, DIVISION)
#define BY_FEW_BITS REQUIRE(size(y) >= 0 && size(y) < 32, SHIFT)
#define POWER ((double)((int64_t)1 << whole(run, y, line)))

/* Python's // floors. -1 stands apart, since the least integer over it traps. */
static inline integer floored(integer a, integer b)
{
    return b == -1 ? -a : a / b - (a % b != 0 && (a < 0) != (b < 0));
}

OPERATOR(add, UNROUNDED(x.value + y.value), a + b)
OPERATOR(subtract, UNROUNDED(x.value - y.value), a - b)
OPERATOR(multiply, UNROUNDED(x.value * y.value), a * b)
OPERATOR(divide, BY_NON_ZERO; UNROUNDED(x.value / y.value), floored(a, b))
OPERATOR(modulo, BY_NON_ZERO; NEEDS_BITS, a - floored(a, b) * b)
OPERATOR(shift_left, BY_FEW_BITS; UNROUNDED(x.value * POWER), (integer)((uint64_t)a << b))
OPERATOR(shift_right, BY_FEW_BITS; UNROUNDED(x.value / POWER), a >> b)
OPERATOR(bit_and, NEEDS_BITS, a & b)
OPERATOR(bit_or, NEEDS_BITS, a | b)
OPERATOR(bit_xor, NEEDS_BITS, a ^ b)

static inline word kernel(Run *run, word count);

/* Apart from setjmp, which would keep every variable of the loop out of the registers. */
__attribute__((noinline)) static int64_t start(word *restrict state, size_t words,
    sample *restrict block, int32_t count, const sample *restrict side, size_t sides,
    int64_t *report, int64_t fuel, jmp_buf *escape)
{
    Run held = {state, block, side, words, (size_t)count, sides, report, fuel, escape};
    Run *run = &held;
    int line = 0;
    integer outputs = whole(run, kernel(run, number(count)), line);
    REQUIRE(outputs >= 0 && outputs <= count, COUNT);
    return outputs;
}

int64_t process(word *state, int64_t words, sample *block, int64_t count, const sample *side,
    int64_t sides, int64_t *report, int64_t fuel)
{
    jmp_buf escape;
    if (setjmp(escape)) return -1;
    return start(state, words, block, (int32_t)count, side, sides, report, fuel, &escape);
}
