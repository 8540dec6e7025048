/* Starts a program on the emulated board. Its input and output go to the host by semihosting. */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

extern char stack_top[];
void initialise_monitor_handles(void);
int main(void);

static void fault(void) { _exit(99); }

void reset(void) {
  *(volatile uint32_t *)0xE000ED88 |= 0xFU << 20; /* Switches the floating-point unit on. */
  __asm__ volatile("dsb\n isb");
  initialise_monitor_handles();
  const int status = main();
  fflush(stdout);
  _exit(status);
}

__attribute__((section(".vectors"), used)) static const struct {
  char *stack;
  void (*handlers[6])(void);
} vectors = {stack_top, {reset, fault, fault, fault, fault, fault}};
