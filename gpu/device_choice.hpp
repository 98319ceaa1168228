#pragma once

// The processor that a run takes its steps on. This is all that the rest of the program sees of the
// GPU back end, and it exists in a build without one too.

#include "modes/simulation.hpp"

namespace dualwake {

struct Device {
  /// Reads the value of --device: "cpu", "gpu" or "gpu:N". Throws InputError.
  static Device parse(const std::string& text);

  [[nodiscard]] std::string kind() const { return is_gpu ? "gpu" : "cpu"; }

  bool is_gpu = false;
  std::optional<int> index;  ///< among the GPUs that the process can see
  std::string name;          ///< once it is claimed
};

/// The GPUs that runs on such a device may use; none for the CPU. Throws InputError if it is a GPU
/// that is not there.
std::vector<int> usable_gpus(const Device& device);

/// Opens a GPU for a run, and leaves the CPU alone. Throws InputError if it cannot do that run.
void claim_device(Device& device, const Deck& deck, const Plan& plan, int ranks);

/// An upper bound on what the run keeps in a GPU's memory.
double forecast_gpu_bytes(const Deck& deck, const Plan& plan);
/// The most that this process has kept there.
double peak_gpu_bytes();

/// As Simulation::create, on a device that has been claimed.
std::unique_ptr<Simulation> create_simulation(const Device& device, const Deck& deck,
                                              const Plan& plan, std::int64_t step,
                                              const Communicator& communicator, Timers& timers);

}  // namespace dualwake
