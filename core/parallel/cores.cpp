#include "core/parallel/cores.hpp"

#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numeric>

#include "core/parallel/control_group.hpp"

namespace dualwake {
namespace {

/// Those of OpenMP's places. There are none unless threads are bound.
std::vector<int> cores_of_places() {
  std::vector<int> cores;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    const std::size_t known = cores.size();
    cores.resize(known + omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cores.data() + known);
  }
  return cores;
}

std::vector<int> allowed_cores() {
  std::vector<int> cores = cores_of_places();
  if (cpu_set_t mask; cores.empty() && sched_getaffinity(0, sizeof mask, &mask) == 0) {
    for (int core = 0; core < CPU_SETSIZE; ++core) {
      if (CPU_ISSET(core, &mask)) cores.push_back(core);
    }
  }
  if (cores.empty()) {
    cores.resize(omp_get_num_procs());
    std::iota(cores.begin(), cores.end(), 0);
  }
  return cores;
}

/// Each core, once for every rank on this node that may run on it.
std::vector<int> cores_of_node(const std::vector<int>& own, const Communicator& world) {
  if (world.size() == 1) return own;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(world.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  std::vector<int> all = Communicator(node).all_gather(own);
  MPI_Comm_free(&node);
  return all;
}

}  // namespace

int default_threads(const Communicator& world) {
  const std::vector<int> own = allowed_cores();
  const std::vector<int> all = cores_of_node(own, world);
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
  std::vector<int> ranks_by_core(own.size());
  std::ranges::transform(own, ranks_by_core.begin(),
                         [&](int core) { return static_cast<int>(std::ranges::count(all, core)); });
  return share_of_cores(ranks_by_core, core_quota() / world.ranks_on_this_node());
}

int share_of_cores(const std::vector<int>& ranks_by_core, double quota) {
  double share = 0;
  for (const int ranks : ranks_by_core) share += 1.0 / ranks;
  return std::max(1, static_cast<int>(std::min(share, quota) + 1e-6));
}

double core_quota(const std::filesystem::path& process) {
  double lowest = INFINITY;
  for (const auto& group : control_groups("cpu", process)) {
    // Without a limit, version 2 has "max", which is no number, and version 1 has -1.
    double quota = 0, period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) lowest = std::min(lowest, quota / period);
  }
  return lowest;
}

void release_core_binding() {
  for (const char* name : {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}) unsetenv(name);
  cpu_set_t mask;
  CPU_ZERO(&mask);
  for (const int core : cores_of_places()) CPU_SET(core, &mask);
  if (CPU_COUNT(&mask) > 0) sched_setaffinity(0, sizeof mask, &mask);
}

}  // namespace dualwake
