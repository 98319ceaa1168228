#include "tools/process/stop_request.hpp"

#include <sys/prctl.h>

#include <atomic>
#include <csignal>
#include <map>

namespace dualwake {
namespace {

std::atomic<int> received{0};

const std::map<int, std::string> kNames{
    {SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}, {SIGHUP, "SIGHUP"}};

extern "C" void note_signal(int signal) {
  received = signal;
}

}  // namespace

void catch_stop_signals() {
  for (const auto& [signal, name] : kNames) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
    action = {};
    action.sa_handler = note_signal;
    action.sa_flags = static_cast<int>(SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0));
    sigaction(signal, &action, nullptr);
  }
  std::signal(SIGPIPE, SIG_IGN);  // a closed terminal or pipe is no reason to lose a run
}

void stop_when_parent_ends() {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
}

int stop_signal() {
  return received;
}

std::string signal_name(int signal) {
  return kNames.contains(signal) ? kNames.at(signal) : "signal " + std::to_string(signal);
}

}  // namespace dualwake
