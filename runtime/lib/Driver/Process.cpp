#include "ppl/Runtime/Driver/Process.h"

#include <atomic>
#include <cstdio>
#include <semaphore.h>
#include <thread>
#include <unistd.h>

namespace ppl::runtime {

namespace {
struct Interrupts {
  sem_t signalled;
  std::atomic<bool> hasCome = false, wasTyped = false;
  std::recursive_mutex mutex;
  std::function<void()> rescue;
};

/// Never destroyed, as its thread outlives `main`.
Interrupts &interrupts = *new Interrupts;
} // namespace

void printDiagnostic(const Diagnostic &diagnostic, const char *severity) {
  std::string text = diagnostic.render(severity);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

/// A shell ends its loop or script after Ctrl-C only if the command died of the
/// signal. It reports that as status 130 too.
static void dieIfInterruptWasTyped() {
  if (!interrupts.wasTyped)
    return;
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

static void awaitInterrupt() {
  while (sem_wait(&interrupts.signalled) != 0)
    continue;
  interrupts.mutex.lock();
  try {
    if (interrupts.rescue)
      interrupts.rescue();
  } catch (const std::exception &) {
    printDiagnostic(describeException(), "error");
  }
  dieIfInterruptWasTyped();
  _exit(interruptedStatus);
}

void catchInterrupts(void (*handler)(int, siginfo_t *, void *)) {
  struct sigaction action = {}, inherited = {};
  action.sa_flags = SA_RESTART | SA_SIGINFO;
  action.sa_sigaction = handler;
  for (int signal : {SIGINT, SIGTERM, SIGHUP})
    if (sigaction(signal, nullptr, &inherited) == 0 &&
        inherited.sa_handler != SIG_IGN)
      sigaction(signal, &action, nullptr);
  // A file that grows past its limit is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

static void watchForInterrupts() {
  sem_init(&interrupts.signalled, 0, 0);
  std::thread(awaitInterrupt).detach();
  catchInterrupts([](int signal, siginfo_t *origin, void *) {
    // Whatever read our messages may be gone, which must not cost the draws.
    std::signal(SIGPIPE, SIG_IGN);
    if (signal == SIGINT && origin->si_code == SI_KERNEL)
      interrupts.wasTyped = true;
    interrupts.hasCome = true;
    sem_post(&interrupts.signalled);
  });
}

int runAsCommand(const std::function<void()> &work) {
  int status = 0;
  try {
    watchForInterrupts();
    work();
  } catch (const std::exception &) {
    printDiagnostic(describeException(), "error");
    status = faultStatus;
  }
  dieIfInterruptWasTyped();
  return interrupts.hasCome ? interruptedStatus : status;
}

OnInterrupt::OnInterrupt(std::function<void()> rescue) {
  std::lock_guard lock(interrupts.mutex);
  interrupts.rescue = std::move(rescue);
}

OnInterrupt::~OnInterrupt() { finish(); }

std::unique_lock<std::recursive_mutex> OnInterrupt::finish() {
  std::unique_lock lock(interrupts.mutex);
  interrupts.rescue = nullptr;
  return lock;
}

} // namespace ppl::runtime
