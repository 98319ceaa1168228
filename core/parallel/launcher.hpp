#pragma once

// What mpirun, srun and the like tell a process through its environment.

#include <optional>
#include <string>

namespace dualwake {

struct TaskCount {
  int tasks = 1;
  std::string variable;  ///< that says so
};

/// The tasks that the innermost launcher says it has started, be it one of MPI or not.
TaskCount launched_tasks();

/// The size that MPI would find, and this process's rank, without starting it. The size is empty
/// under a launcher that does not tell.
std::optional<int> expected_ranks();
int expected_rank();

/// "CLUSTER/NUMBER" of the Slurm job that this process is part of; empty outside one.
std::string slurm_job();
/// The same, then "#" and how often the job has been requeued.
std::string slurm_attempt();

/// Throws InputError if several tasks were started, but the `ranks` that MPI has joined are one:
/// each would run a copy of its own.
void refuse_separate_copies(int ranks);

}  // namespace dualwake
