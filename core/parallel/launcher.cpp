#include "core/parallel/launcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string_view>

#include "core/parallel/communicator.hpp"
#include "core/support/errors.hpp"

namespace dualwake {
namespace {

constexpr std::array kLauncherVariables{
    "OMPI_COMM_WORLD_SIZE", "PMI_RANK",    "PMIX_RANK",   "PMI_SIZE",
    "MPIRUN_RANK",          "PALS_RANKID", "ALPS_APP_PE", "DUALWAKE_MPI"};
constexpr std::array kRankVariables{"OMPI_COMM_WORLD_RANK", "PMI_RANK",    "PMIX_RANK",
                                    "MPIRUN_RANK",          "PALS_RANKID", "ALPS_APP_PE"};

std::string_view variable_text(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? text : "";
}

std::optional<int> variable_number(const char* name) {
  const std::string_view text = variable_text(name);
  int number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return {};
  return number;
}

bool told_to_run_alone() {
  return variable_text("DUALWAKE_MPI") == "0";
}

}  // namespace

bool started_by_launcher() {
  return !told_to_run_alone() && std::ranges::any_of(kLauncherVariables, [](const char* name) {
    return std::getenv(name) != nullptr;
  });
}

void forget_launcher() {
  setenv("DUALWAKE_MPI", "0", 1);
}

TaskCount launched_tasks() {
  if (told_to_run_alone()) return {};
  // From the inside outward: mpirun may be a task of a job step, whose variables it passes on.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const auto tasks = variable_number(name)) return {*tasks, name};
  }
  return {};
}

std::optional<int> expected_ranks() {
  if (!started_by_launcher()) return 1;
  if (!variable_text("DUALWAKE_MPI").empty()) return {};
  if (const auto size = variable_number("OMPI_COMM_WORLD_SIZE")) return size;
  if (const auto size = variable_number("PMI_SIZE")) return size;
  // Another launcher inside a job step has a size of its own.
  if (variable_text("PMIX_NAMESPACE").starts_with("slurm."))
    return variable_number("SLURM_STEP_NUM_TASKS");
  return {};
}

int expected_rank() {
  if (!started_by_launcher()) return 0;
  for (const char* name : kRankVariables) {
    if (const auto rank = variable_number(name)) return *rank;
  }
  return 0;
}

std::string slurm_job() {
  const std::string_view number = variable_text("SLURM_JOB_ID");
  return number.empty() ? "" : fmt::format("{}/{}", variable_text("SLURM_CLUSTER_NAME"), number);
}

std::string slurm_attempt() {
  const std::string job = slurm_job();
  return job.empty() ? "" : fmt::format("{}#{}", job, variable_text("SLURM_RESTART_COUNT"));
}

void refuse_separate_copies(int ranks) {
  const auto [tasks, variable] = launched_tasks();
  if (tasks <= 1 || ranks > 1) return;
  throw InputError(fmt::format(
      "{} tasks were started ({}={}), but MPI does not join them, so they would be separate copies "
      "of the run. Use the mpirun of the MPI that `dualwake --version` names, or srun --mpi=pmix "
      "(`srun --mpi=list` shows the choices). If each task is meant to be a run of its own, set "
      "DUALWAKE_MPI=0",
      tasks, variable, tasks));
}

}  // namespace dualwake
