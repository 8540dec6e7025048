/* Counts the instructions of each step over samples.bin, and the stack that they use.
 *
 * Under `-icount shift=7` an instruction takes 128 ns of the emulated clock, and the board's timer
 * ticks every 40 ns. */
#include <stdint.h>
#include <stdio.h>

#include "safety.h"

#define TIMER ((volatile uint32_t *)0x40000000) /* Control, value and reload. */
enum { PAINTED_WORDS = 16384, PAINT = 0x5AFE5AFE };

static safety_workspace work;
static safety_real sample[safety_STATES + safety_INPUTS + 1];

static uint32_t instructions(uint32_t ticks) { return (uint32_t)((ticks * 40ULL + 64) / 128); }

static inline __attribute__((always_inline)) volatile uint32_t *stack_pointer(void) {
  volatile uint32_t *pointer;
  __asm__ volatile("mov %0, sp" : "=r"(pointer));
  return pointer;
}

int main(void) {
  FILE *file = fopen("samples.bin", "rb");
  uint32_t worst = 0, steps = 0, stack = 0, limited = 0;
  uint64_t total = 0;
  if (file == NULL) return 1;
  TIMER[2] = TIMER[1] = 0xFFFFFFFFU;
  TIMER[0] = 1;
  safety_init(&work);
  volatile uint32_t *top = stack_pointer();
  for (int i = 1; i <= PAINTED_WORDS; ++i) top[-i] = PAINT;

  for (; fread(sample, sizeof sample, 1, file) == 1; ++steps) {
    safety_real u[safety_INPUTS], h;
    const uint32_t start = TIMER[1];
    const int status = safety_step(&work, sample, sample + safety_STATES,
                                   sample[safety_STATES + safety_INPUTS], u, &h);
    const uint32_t count = instructions(start - TIMER[1]);
    total += count;
    if (count > worst) worst = count;
    limited += status == safety_SOLVER_LIMIT;
  }
  for (stack = PAINTED_WORDS; stack > 0 && top[-(int)stack] == PAINT;) --stack;
  printf("{\"steps\": %lu, \"mean\": %lu, \"worst\": %lu, \"stack\": %lu, \"solver_limits\": %lu}\n",
         steps, (uint32_t)(total / steps), worst, 4 * stack, limited);
  return 0;
}
