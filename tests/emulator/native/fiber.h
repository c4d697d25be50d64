// Fibers. swapcontext makes a system call at each switch, so it is only the fallback.
#pragma once
#include <cstddef>

#if (defined(__x86_64__) || defined(__aarch64__)) && !defined(EMULATOR_UCONTEXT)

// Pushes the registers that a callee must keep, changes stacks, and pops the other fiber's.
extern "C" __attribute__((visibility("hidden"))) void switch_stacks(void** save, void* resume);

#ifdef __x86_64__
constexpr int FRAME_WORDS = 8, RETURN_WORD = 6;
asm(R"(
    .pushsection .text
switch_stacks:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
    .popsection
)");
#else
constexpr int FRAME_WORDS = 20, RETURN_WORD = 11;
asm(R"(
    .pushsection .text
    .balign 4
switch_stacks:
    sub sp, sp, #160
    stp x19, x20, [sp, #0];   stp x21, x22, [sp, #16];  stp x23, x24, [sp, #32]
    stp x25, x26, [sp, #48];  stp x27, x28, [sp, #64];  stp x29, x30, [sp, #80]
    stp d8, d9, [sp, #96];    stp d10, d11, [sp, #112]; stp d12, d13, [sp, #128]
    stp d14, d15, [sp, #144]
    mov x2, sp
    str x2, [x0]
    mov sp, x1
    ldp x19, x20, [sp, #0];   ldp x21, x22, [sp, #16];  ldp x23, x24, [sp, #32]
    ldp x25, x26, [sp, #48];  ldp x27, x28, [sp, #64];  ldp x29, x30, [sp, #80]
    ldp d8, d9, [sp, #96];    ldp d10, d11, [sp, #112]; ldp d12, d13, [sp, #128]
    ldp d14, d15, [sp, #144]
    add sp, sp, #160
    ret
    .popsection
)");
#endif

struct Fiber {
    void* top;

    void prepare(char* stack, size_t size, void (*body)()) {
        void** frame = reinterpret_cast<void**>(stack + size) - FRAME_WORDS;
        for (int word = 0; word < FRAME_WORDS; ++word) frame[word] = nullptr;
        frame[RETURN_WORD] = reinterpret_cast<void*>(body);
        top = frame;
    }

    void switch_to(Fiber& other) { switch_stacks(&top, other.top); }
};

#else
#include <ucontext.h>

struct Fiber {
    ucontext_t context;

    void prepare(char* stack, size_t size, void (*body)()) {
        getcontext(&context);
        context.uc_stack.ss_sp = stack;
        context.uc_stack.ss_size = size;
        makecontext(&context, body, 0);
    }

    void switch_to(Fiber& other) { swapcontext(&context, &other.context); }
};

#endif
