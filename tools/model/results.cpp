// The model's result folder.

#include <fmt/ranges.h>

#include <numeric>

#include "core/parallel/threads.hpp"
#include "diagnostics/folder/change.hpp"
#include "diagnostics/folder/inputs.hpp"
#include "diagnostics/folder/lock.hpp"
#include "diagnostics/folder/writing.hpp"
#include "tools/model/model.hpp"
#include "tools/run/progress.hpp"
#include "tools/run/setup.hpp"
#include "tools/run/summary.hpp"

namespace dualwake {
namespace {

using enum ModelElectron::Variable;

constexpr std::size_t kOrbits = 6;
constexpr int kOrbitSamples = 2000;
constexpr double kMeV = si::kElectronRestEnergy / si::kMeV;

double gamma_of(const ModelElectron& electron) {
  return std::sqrt(1 + square(electron.state[kUx]) + square(electron.state[kUz]));
}

double work_perp(const ModelElectron::State& y) {
  return y[kWorkLwfa] + y[kWorkDla] - y[kWorkZ];
}

std::string main_columns(const ModelElectron::State& y) {
  return fmt::format("{}", fmt::join(std::span(y).first(kWorkZ), ","));
}

Json beam_of(const std::vector<ModelElectron>& electrons) {
  const auto mean = [&](auto value_of) {
    double sum = 0;
    for (const auto& electron : electrons) sum += value_of(electron);
    return sum / static_cast<double>(electrons.size());
  };
  const auto rms = [&](auto value_of) {
    return std::sqrt(
        std::abs(mean([&](auto& e) { return square(value_of(e)); }) - square(mean(value_of))));
  };
  const double highest =
      electrons.empty() ? NAN : gamma_of(std::ranges::max(electrons, {}, gamma_of));
  return to_json({{"mean_energy_MeV", kMeV * (mean(gamma_of) - 1)},
                  {"max_energy_MeV", kMeV * (highest - 1)},
                  {"rms_theta_x_mrad",
                   1e3 * rms([](auto& e) { return std::atan2(e.state[kUx], e.state[kUz]); })},
                  {"rms_x", rms([](auto& e) { return e.state[kX]; })},
                  {"work_lwfa_MeV", kMeV * mean([](auto& e) { return e.state[kWorkLwfa]; })},
                  {"work_dla_MeV", kMeV * mean([](auto& e) { return e.state[kWorkDla]; })}});
}

void write_tables(const Model& model, const std::vector<ModelElectron>& last,
                  const std::filesystem::path& directory) {
  std::string particles = "x,zeta,ux,uz,work_lwfa,work_dla\n";
  std::string works = "t_birth,gamma_birth,work_z,work_perp,work_f\n";
  for (std::size_t i = 0; i < last.size(); ++i) {
    const auto& y = last[i].state;
    particles += main_columns(y) + "\n";
    works += fmt::format("{},{},{},{},{}\n", model.electrons[i].time, gamma_of(model.electrons[i]),
                         y[kWorkZ], work_perp(y), y[kWorkF]);
  }
  write_text(directory / "particles.csv", particles);
  write_text(directory / "works.csv", works);

  // Orbits for a few electrons, spread over the final energies from the highest down.
  std::vector<std::size_t> order(last.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](std::size_t i) { return gamma_of(last[i]); });
  std::string orbits = "particle,t,x,zeta,ux,uz,work_lwfa,work_dla,work_z,work_perp\n";
  const std::size_t count = std::min(kOrbits, order.size());
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t i = order[k * order.size() / count];
    for (const auto& [t, y] : integrate(model, model.electrons[i], kOrbitSamples)) {
      orbits += fmt::format("{},{},{},{},{}\n", i, t, main_columns(y), y[kWorkZ], work_perp(y));
    }
  }
  write_text(directory / "orbits.csv", orbits);
}

}  // namespace

void run_model(const std::filesystem::path& deck, const std::vector<std::string>& overrides,
               const std::filesystem::path& directory, bool force) {
  Document document = Document::from_file(deck, overrides);
  const Model model = read_model(document);
  SourcePrints prints;
  const Inputs inputs = inputs_of(document, overrides, prints);
  const Claim claim{{"deck.toml", "summary.json", "particles.csv", "works.csv", "orbits.csv"},
                    -1,
                    deck,
                    {inputs.files.begin(), inputs.files.end()}};
  const FolderLock lock(directory);
  for (const auto& note : FolderChange::for_start(directory, claim, force).make())
    print_warning(note);
  write_origin(directory, "model", resolved_text(document), inputs);

  const double start = wall_seconds();
  std::vector<ModelElectron> last(model.electrons.size());
  parallel_for(std::ssize(last),
               [&](int i) { last[i] = integrate(model, model.electrons[i], 1).back(); });
  Json summary = basic_summary("done", 0, {});
  summary["loop_seconds"] = wall_seconds() - start;
  summary["beams"]["model"] = beam_of(last);
  write_tables(model, last, directory);
  write_text(directory / "summary.json", json_text(summary));

  say(fmt::format("{} electrons in {:.1f} s. The results are in {}\n", last.size(),
                  wall_seconds() - start, directory.string()));
  for (const auto& [name, value] : summary["beams"]["model"].items()) {
    if (!value.is_null()) say(fmt::format("  {:<17} {:.4g}\n", name, value.get<double>()));
  }
}

}  // namespace dualwake
