#pragma once

// The cores that a job may use, which on a cluster or in a container are not all of the node's.

#include <filesystem>
#include <vector>

#include "core/parallel/communicator.hpp"

namespace dualwake {

/// OMP_NUM_THREADS, or else this rank's share of the job's cores on its node. Collective.
int default_threads(const Communicator& world = {});

/// The threads of a rank, from the number of the node's ranks that may run on each of its cores,
/// and its part of a quota.
int share_of_cores(const std::vector<int>& ranks_by_core, double quota);

/// The cores' worth of time that a process's control groups allow; infinite without a limit.
double core_quota(const std::filesystem::path& process = "/proc/self");

/// OMP_PROC_BIND and OMP_PLACES tie this thread to the first place, and would tie every program
/// that it starts to that same one. This gives those programs all the places, unbound.
void release_core_binding();

}  // namespace dualwake
