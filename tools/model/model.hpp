#pragma once

// The reduced model of Miller et al.: an electron in the x-z plane of a spherical bubble that a
// Bessel laser beam fills. Lengths are in c / omega_p, and zeta = z - t is 0 at the bubble's
// centre.

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "core/parse/document.hpp"

namespace dualwake {

struct ModelElectron {
  enum Variable { kX, kZeta, kUx, kUz, kWorkLwfa, kWorkDla, kWorkZ, kWorkF, kVariables };
  using State = std::array<double, kVariables>;

  double time = 0;
  State state{};
};

struct Model {
  double a0 = 0, k_z = 1, v_phase = 1, end = 0, stagger_dt = 0;
  std::vector<ModelElectron> electrons;

  /// The equations of motion, and the rates of the works. kWorkF is the integral of f dW_perp.
  void operator()(const ModelElectron::State& y, ModelElectron::State& rate, double t) const;
};

/// Reads the table [model], and injects its electrons. Throws InputError.
Model read_model(Document& document);

/// The electron at `samples` + 1 evenly spaced times from its start to the model's end.
std::vector<ModelElectron> integrate(const Model& model, const ModelElectron& electron,
                                     int samples);

/// Integrates a deck's model and writes its result folder. Throws InputError or RunError.
void run_model(const std::filesystem::path& deck, const std::vector<std::string>& overrides,
               const std::filesystem::path& directory, bool force);

}  // namespace dualwake
