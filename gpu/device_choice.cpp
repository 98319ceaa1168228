#include "gpu/device_choice.hpp"

#include <fmt/format.h>

#include <charconv>
#include <numeric>

#include "core/deck/formula.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "diagnostics/folder/writing.hpp"
#include "gpu/kernels/external.hpp"
#include "gpu/step/device_simulation.hpp"

namespace dualwake {
namespace {

#ifdef DUALWAKE_HAS_GPU
constexpr bool kHasGpu = true;
#else
constexpr bool kHasGpu = false;
#endif

void refuse_deep_formulas(const Deck& deck) {
  for (std::size_t c = 0; c < deck.external.size(); ++c) {
    if (deck.external[c].empty()) continue;
    if (Formula(deck.external[c], Formula::Variables::kXYZR).depth() <= gpu::kFormulaDepth)
      continue;
    throw InputError(
        deck.message(fmt::format("external.{}{}", "EB"[c / 3], "xyz"[c % 3]),
                     fmt::format("nests more than {} values, which is the most with --device gpu",
                                 gpu::kFormulaDepth)));
  }
}

}  // namespace

Device Device::parse(const std::string& text) {
  if (text == "cpu" || text == "gpu") return {text == "gpu", {}, {}};
  if (const std::string_view prefix = "gpu:"; text.starts_with(prefix)) {
    int index = -1;
    const char* const end = text.data() + text.size();
    if (std::from_chars(text.data() + prefix.size(), end, index).ptr == end && index >= 0)
      return {true, index, {}};
  }
  throw InputError(
      fmt::format("--device '{}' is not cpu, gpu, or gpu:N with N from 0", excerpt(text)));
}

std::vector<int> usable_gpus(const Device& device) {
  if (!device.is_gpu) return {};
  if constexpr (kHasGpu) {
    std::vector<int> all(gpu::count_cards());
    std::iota(all.begin(), all.end(), 0);
    if (!device.index) return all;
    if (*device.index < std::ssize(all)) return {*device.index};
    throw InputError(fmt::format("--device gpu:{}: this job may use {} GPU(s), which count from 0",
                                 *device.index, all.size()));
  }
  throw InputError(
      "--device gpu: this build has no GPU back end; configure it with -DDUALWAKE_GPU=CUDA");
}

void claim_device(Device& device, const Deck& deck, const Plan& plan, int ranks) {
  if (!device.is_gpu) return;
  if (ranks > 1) {
    throw InputError(fmt::format(
        "--device gpu takes one rank and one GPU, not {} ranks; start it without mpirun", ranks));
  }
  device.index = usable_gpus(device).front();
  refuse_deep_formulas(deck);
  if constexpr (kHasGpu) {
    const gpu::Card card = gpu::open_card(*device.index);
    device.name = card.name;
    const double needed = forecast_gpu_bytes(deck, plan);
    if (needed <= card.free_bytes) return;
    throw InputError(fmt::format(
        "{}: the run needs up to {} of the GPU's memory, and {} has {} free; use fewer cells or "
        "particles, or --device cpu",
        deck.file, byte_text(needed), card.name, byte_text(card.free_bytes)));
  }
}

double peak_gpu_bytes() {
  return static_cast<double>(gpu::MemoryUse::peak);
}

std::unique_ptr<Simulation> create_simulation([[maybe_unused]] const Device& device,
                                              const Deck& deck, const Plan& plan, std::int64_t step,
                                              const Communicator& communicator, Timers& timers) {
  auto simulation = Simulation::create(deck, plan, step, communicator, timers);
  if constexpr (kHasGpu) {
    if (device.is_gpu) return gpu::move_to_device(std::move(simulation), deck.numerics.precision);
  }
  return simulation;
}

}  // namespace dualwake
