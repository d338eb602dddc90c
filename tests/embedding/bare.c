/* Runs bare.vec3 on AArch64 or RISC-V Linux, with neither a C library nor Vec3's runtime. It exits
   with the line of the first check that is false. */

#include "bare.h"

static void leave(long code) {
#ifdef __aarch64__
    register long argument __asm__("x0") = code, number __asm__("x8") = 93;
    __asm__ volatile("svc 0" : : "r"(argument), "r"(number));
#else
    register long argument __asm__("a0") = code, number __asm__("a7") = 93;
    __asm__ volatile("ecall" : : "r"(argument), "r"(number));
#endif
}

/* The C backend's code has a thread-local variable. */
static uint64_t thread_storage[1024];
void *__tls_get_addr(void) { return thread_storage; }

static void start_thread(void) {
#ifdef __aarch64__
    __asm__ volatile("msr tpidr_el0, %0" : : "r"(thread_storage));
#endif
}

/* The context starts with the stack's limit. */
static uint64_t context[64];
static bool has_started;
/* Counts the failures: each goes on with the checks after it, on top of the stack that it leaves. */
static int stage;
static void proceed(void);

void vec3_call(void *library, void (*entry)(void *), void (*code)(void *, void *), void *frame) {
    (void)library;
    context[0] = (uintptr_t)__builtin_frame_address(0) - (1 << 20);
    if (!has_started) entry(context);
    has_started = true;
    code(context, frame);
}

#define CHECK(condition) ((condition) ? (void)0 : leave(__LINE__))

void vec3_task_assigned(void) { context[1] = 0; }
void vec3_retain(void) {}
void vec3_release(void) {}
void vec3_free_object(void) { CHECK(false); }
int64_t vec3_numbers_from_c(int64_t address) { return address; }

void vec3_checked_add(int64_t a, int64_t b) { CHECK(stage++ == 0 && a == INT64_MAX && b == 1), proceed(); }
void vec3_checked_subtract(int64_t a, int64_t b) { CHECK(stage++ == 1 && a == 0 && b == INT64_MIN), proceed(); }
void vec3_checked_multiply(int64_t a, int64_t b) { CHECK(stage++ == 2 && a == 1ll << 32 && b == 1ll << 31), proceed(); }
void vec3_fail_stack(void) { CHECK(stage == 3), leave(0); }

static void proceed(void) {
    if (stage == 0) plus(INT64_MAX, 1);
    if (stage == 1) minus(0, INT64_MIN);
    if (stage == 2) product(1ll << 32, 1ll << 31);
    if (stage == 3) depth(-1);
    CHECK(false);
}

void _start(void) {
    static const double xs[] = {0.5, 1.25, 2};
    start_thread();
    CHECK(fibonacci(25) == 75025 + 6765);
    CHECK(even(1000000) && !even(1000001));
    CHECK(rally(1000000) == 654321.5 && rally(1000001) == 234568.5);
    CHECK(total(xs, 3, false) == 3.75 && total(xs, 2, true) == -1.75);
    CHECK(plus(INT64_MIN, INT64_MAX) == -1 && plus(5, -7) == -2 && plus(5, 0) == 5);
    CHECK(minus(-1, INT64_MIN) == INT64_MAX && minus(5, 7) == -2 && minus(5, 0) == 5);
    CHECK(product(-(1ll << 32), 1ll << 31) == INT64_MIN && product(-3, -4) == 12);
    CHECK(depth(1000) == 1000);
    proceed();
}
