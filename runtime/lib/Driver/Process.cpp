#include "ppl/Runtime/Driver/Process.h"

#include <atomic>
#include <csignal>
#include <cstdio>
#include <semaphore.h>
#include <thread>
#include <unistd.h>

namespace ppl::runtime {

namespace {
struct Interrupts {
  sem_t signalled;
  std::atomic<bool> hasCome = false;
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
  _exit(interruptedStatus);
}

static void watchForInterrupts() {
  sem_init(&interrupts.signalled, 0, 0);
  std::thread(awaitInterrupt).detach();
  struct sigaction action = {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int) {
    interrupts.hasCome = true;
    sem_post(&interrupts.signalled);
  };
  for (int signal : {SIGINT, SIGTERM})
    sigaction(signal, &action, nullptr);
  // A file that grows past its limit is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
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
