/* Floats round after each operation, and a recursion that never ends must fill the stack rather
   than become a loop. Whether one ends is the Vec3 program's own business. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#pragma clang diagnostic ignored "-Winfinite-recursion"
#define VEC3_FUNCTION static __attribute__((disable_tail_calls))
#define VEC3_UNOPTIMISED __attribute__((noinline, optnone))
#else
#pragma GCC optimize("fp-contract=off", "no-optimize-sibling-calls")
/* This would make two frames of one in a deep recursion. */
#pragma GCC optimize("no-partial-inlining")
#if __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif
#define VEC3_FUNCTION static
#define VEC3_UNOPTIMISED __attribute__((noinline, optimize("O0", "fp-contract=off")))
#endif

#define VEC3_APART __attribute__((noinline))
#define VEC3_UNUSED __attribute__((unused))
#define VEC3_INLINE static inline __attribute__((always_inline, unused))
#define VEC3_FAILURE static __attribute__((noreturn, noinline, cold, unused))
#define vec3_seldom(condition) __builtin_expect((condition) != 0, 0)
#define vec3_mostly(condition) __builtin_expect((condition) != 0, 1)

/* A cell's memory holds values of several types in its life, so each of these may alias any other. */
typedef int64_t __attribute__((may_alias)) vec3_i64;
typedef double __attribute__((may_alias)) vec3_f64;
typedef int32_t __attribute__((may_alias)) vec3_i32;
typedef uint32_t __attribute__((may_alias)) vec3_u32;
typedef uint16_t __attribute__((may_alias)) vec3_u16;
typedef uint8_t __attribute__((may_alias)) vec3_u8;
#define vec3_at(cell, address, offset) (*(vec3_##cell *)(uintptr_t)vec3_add(address, offset))
#define vec3_address(pointer) ((int64_t)(uintptr_t)(pointer))
#define vec3_constant(offset) vec3_address(vec3_data + (offset))
#define vec3_global(cell, offset) (*(vec3_##cell *)((char *)vec3_globals + (offset)))

/* Vectors of floats. One in memory lies wherever its first float does. */
#define VEC3_VECTOR(lanes) \
    typedef double __attribute__((vector_size(8 * lanes))) vec3_f64x##lanes; \
    typedef double __attribute__((vector_size(8 * lanes), aligned(8), may_alias)) vec3_f64x##lanes##_cell;
VEC3_VECTOR(2)
VEC3_VECTOR(4)
VEC3_VECTOR(8)
#define vec3_blend(mask, a, b) \
    ((__typeof__(a))(((mask) & (__typeof__(mask))(a)) | (~(mask) & (__typeof__(mask))(b))))

/* Arithmetic that wraps. */
#define vec3_add(a, b) ((int64_t)((uint64_t)(a) + (uint64_t)(b)))
#define vec3_subtract(a, b) ((int64_t)((uint64_t)(a) - (uint64_t)(b)))
#define vec3_multiply(a, b) ((int64_t)((uint64_t)(a) * (uint64_t)(b)))

#define vec3_xor(a, b) ((int64_t)(a) ^ (int64_t)(b))
#define vec3_shift_left(x, count) ((int64_t)((uint64_t)(x) << (count)))
#define vec3_shift_right(x, count) ((int64_t)(x) >> (count))
#define vec3_shift_right_unsigned(x, count) ((int64_t)((uint64_t)(x) >> (count)))

/* gcc 12.2 fuses the two halves of a complex product whatever fp-contract says. */
#if !defined(__clang__) && __GNUC__ == 12
#define vec3_times(a, b) __builtin_assoc_barrier((a) * (b))
#else
#define vec3_times(a, b) ((a) * (b))
#endif

/* The divisor has been checked. */
static inline VEC3_UNUSED int64_t vec3_divide(int64_t a, int64_t b) { return a / b; }
static inline VEC3_UNUSED int64_t vec3_divide_unsigned(uint64_t a, uint64_t b) { return (int64_t)(a / b); }
static inline VEC3_UNUSED int64_t vec3_remainder(int64_t a, int64_t b) { return b == -1 ? 0 : a % b; }
static inline VEC3_UNUSED int64_t vec3_remainder_unsigned(uint64_t a, uint64_t b) { return (int64_t)(a % b); }
static inline VEC3_UNUSED int64_t vec3_below(uint64_t a, uint64_t b) { return a < b; }

#define vec3_fail_if(condition, failure) \
    do { if (vec3_seldom(condition)) { failure; __builtin_trap(); } } while (0)

/* A constant factor needs no flag, and so often no multiplication. */
VEC3_INLINE int vec3_product_overflows(int64_t a, int64_t b, int64_t *result) {
    int64_t factor = __builtin_constant_p(a) ? a : b, other = __builtin_constant_p(a) ? b : a;
    if (!__builtin_constant_p(factor) || factor < 2) return __builtin_mul_overflow(a, b, result);
    *result = vec3_multiply(a, b);
    return other < INT64_MIN / factor || other > INT64_MAX / factor;
}

/* `vec3_add_or_fail` and its like check for overflow, and `vec3_add_or_fail_when` only if asked. */
#define VEC3_CHECKED(name, overflows) \
    VEC3_FAILURE void vec3_##name##_failed(int64_t a, int64_t b, int64_t site) { \
        vec3_checked_##name(a, b, site); \
        __builtin_trap(); \
    } \
    VEC3_INLINE int64_t vec3_##name##_or_fail_when(int64_t a, int64_t b, int64_t site, int64_t when) { \
        int64_t result; \
        if (vec3_seldom(overflows(a, b, &result)) && when) vec3_##name##_failed(a, b, site); \
        return result; \
    } \
    VEC3_INLINE int64_t vec3_##name##_or_fail(int64_t a, int64_t b, int64_t site) { \
        return vec3_##name##_or_fail_when(a, b, site, 1); \
    }
VEC3_CHECKED(add, __builtin_add_overflow)
VEC3_CHECKED(subtract, __builtin_sub_overflow)
VEC3_CHECKED(multiply, vec3_product_overflows)

/* A count of 0 marks an immortal object, and a negative one an object that threads share. */
VEC3_INLINE void vec3_hold(vec3_ref object) {
    int32_t count = vec3_at(i32, object, VEC3_COUNT);
    if (count > 0) vec3_at(u32, object, VEC3_COUNT) = (uint32_t)count + 1;
    else if (VEC3_HAS_THREADS && count < 0) vec3_retain(object);
}

VEC3_INLINE void vec3_drop(vec3_ref object) {
    int32_t count = vec3_at(i32, object, VEC3_COUNT);
    if (count > 1) vec3_at(i32, object, VEC3_COUNT) = count - 1;
    else if (count == 1) vec3_free_object(object);
    else if (VEC3_HAS_THREADS && count < 0) vec3_release(object);
}

/* The runtime's context for this thread. A function returns its first result, and leaves the others
   there. */
static _Thread_local int64_t vec3_context;
#define vec3_result(cell, index) vec3_at(cell, vec3_context, VEC3_RESULTS + 8 * ((index) - 1))

VEC3_FAILURE void vec3_stack_failed(int64_t name) {
    vec3_fail_stack(name);
    __builtin_trap();
}

VEC3_INLINE void vec3_check_stack(int64_t name) {
    uint64_t here;
#if defined(__x86_64__)
    __asm__("movq %%rsp, %0" : "=r"(here));
#elif defined(__aarch64__)
    __asm__("mov %0, sp" : "=r"(here));
#else
    here = (uintptr_t)__builtin_frame_address(0);
#endif
    if (vec3_seldom(here < (uint64_t)vec3_at(i64, vec3_context, VEC3_STACK_LIMIT))) vec3_stack_failed(name);
}
