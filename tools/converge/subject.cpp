#include "tools/converge/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "core/support/constants.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "modes/plan/choices.hpp"
#include "modes/plan/frame_choice.hpp"

namespace dualwake {
namespace {

/// A plasma run that ends late by less than this share of its time is not worth a run of its own.
constexpr double kHarmlessOvershoot = 3e-4;
constexpr std::int64_t kNever = 1'000'000'000;

/// "species.NAME", with the name quoted if TOML needs that.
std::string table_key(const std::string& table, const std::string& name) {
  const bool bare = std::ranges::all_of(name, [](unsigned char letter) {
    return (letter < 128 && std::isalnum(letter) != 0) || letter == '_' || letter == '-';
  });
  if (bare) return table + "." + name;
  return fmt::format("{}.\"{}\"", table,
                     replace_all(replace_all(name, "\\", "\\\\"), "\"", "\\\""));
}

/// Of a choice, whose species or gas may have any name.
std::string quoted_key(const std::string& key) {
  const auto first = key.find('.');
  const auto last = key.rfind('.');
  if (first == last) return key;
  return table_key(key.substr(0, first), key.substr(first + 1, last - first - 1)) +
         key.substr(last);
}

}  // namespace

Subject::Subject(std::filesystem::path deck, std::vector<std::string> overrides)
    : path_(std::move(deck)),
      overrides_(std::move(overrides)),
      setup_(load_setup(path_, overrides_, 1)),
      workload_(mean_workload(setup_.deck, setup_.plan)),
      end_(setup_.plan.time(setup_.plan.steps)) {
  const Deck& given = setup_.deck;
  const auto radiates = [](const Species& species) { return species.radiation.has_value(); };
  if (given.output.species.empty() && std::ranges::none_of(given.species, radiates)) {
    throw InputError(given.message(
        "output.species",
        "converge judges beam figures, and this deck has none; list the beam here, or give its "
        "species work = true"));
  }
  if (setup_.plan.steps == 0)
    throw InputError(given.message("time", "the run has no steps, so there is nothing to refine"));
  // The study tracks no ids, and these may be what keeps the deck from a mirror.
  const auto tracks_ids = [](const Species& one) { return one.track && !one.track->ids.empty(); };
  if (std::ranges::any_of(given.species, tracks_ids))
    overrides_.push_back("numerics.symmetry=" + symmetry_name(setup_.plan));
  // The program would choose anew for each variant. What follows from the grid may do so.
  for (const auto& [key, value, reason] : given.choices) {
    const bool follows = key.starts_with("frame.") || key.starts_with("time.") ||
                         key.starts_with("solver.") || key == "numerics.symmetry";
    if (!follows || key == "frame.gamma") overrides_.push_back(quoted_key(key) + "=" + value);
  }
  if (const auto& boosted = setup_.plan.boosted)
    overrides_.push_back(fmt::format("frame.steep_filter={}", boosted->steep_filter));
  if (setup_.plan.boosted) slower_frame_cost_ = std::min(2.0, frame_saving(given, setup_.plan));
  const double overshoot = end_ - given.time.end.value_or(end_);
  if (overshoot > (has_samples() ? kHarmlessOvershoot * end_ : 1e-6)) end_ = *given.time.end;
}

double Subject::gamma(const Variant& variant) const {
  const double own = computed_deck(deck(), setup_.plan).frame.gamma();
  return variant.slower_frame ? std::max(1.0, std::round(100 * own / std::numbers::sqrt2) / 100)
                              : own;
}

Variant Subject::as_given() const {
  const Grid& grid = deck().grid;
  return {.nz = grid.nz, .nr = grid.nr, .modes = grid.modes, .steps = setup_.plan.steps};
}

bool Subject::has_samples() const {
  return std::ranges::any_of(deck().species,
                             [](const Species& one) { return one.plasma || one.bunch; });
}

bool Subject::is_random() const {
  return has_samples() || std::ranges::any_of(deck().species, &Species::ionizes);
}

bool Subject::has_thin_rings() const {
  Variant full = as_given();
  full.full_rings = true;
  return deck().grid.modes > 1 && !overrides_of(full).empty();
}

double Subject::slack_in_z() const {
  double slack = std::min(deck().grid.nz / 16.0, 0.7 / std::sqrt(setup_.plan.electron_density));
  for (const Pulse& pulse : setup_.plan.pulses)
    slack = std::min(slack, 2 * kPi / pulse.wavenumber / 10);
  for (const Species& species : deck().species) {
    if (species.bunch && !species.test) slack = std::min(slack, species.bunch->sigma[2]);
  }
  return slack;
}

double Subject::slack_in_r() const {
  const Grid& grid = deck().grid;
  double widest = std::min(grid.r_max() / 8, 0.7 / std::sqrt(setup_.plan.electron_density));
  for (const Pulse& pulse : setup_.plan.pulses) widest = std::min(widest, pulse.waist / 3);
  double slack = widest / setup_.plan.layout.radial().largest_height();
  for (const Species& species : deck().species) {
    if (species.bunch && !species.test)
      slack =
          std::min({slack, species.bunch->sigma[0] / grid.dr, species.bunch->sigma[1] / grid.dr});
  }
  if (grid.rows.is_uniform()) return slack;
  return std::min(slack, 0.9 * RowMap::kMostGrowth / grid.rows.growth(grid.nr));
}

std::vector<Zone> Subject::zones(std::size_t index, const Variant& variant) const {
  const Species& species = deck().species[index];
  std::vector<Zone> all = species.plasma->zones;
  const bool fills = variant.full_rings && needs_full_rings(deck(), setup_.plan, index);
  for (Zone& zone : all) {
    if (fills) zone.count[2] = std::max(zone.count[2], 2 * variant.modes);
    if (variant.more_particles) zone.count[1] *= 2;
  }
  return all;
}

std::string Subject::length_text(double length) const {
  return fmt::format("{:.15g}um", length * deck().units.length / si::kMicron);
}

std::vector<std::string> Subject::common_overrides() const {
  std::vector<std::string> all = overrides_;
  all.insert(all.end(), {"output.every=0", "output.fields=[]", "output.stride=[1,1]",
                         fmt::format("output.history_every={}", kNever), "checkpoint.keep=1"});
  if (!deck().histograms.empty()) all.emplace_back("histogram={}");
  for (const Species& species : deck().species) {
    if (!species.track) continue;
    all.push_back(
        fmt::format("{}.track={{count=1,every={}}}", table_key("species", species.name), kNever));
  }
  return all;
}

std::vector<std::string> Subject::overrides_of(const Variant& variant) const {
  const Grid& grid = deck().grid;
  std::vector<std::string> all;
  const auto set = [&](const std::string& key, const auto& value) {
    all.push_back(fmt::format("{}={}", key, value));
  };
  if (variant.nz != grid.nz) set("grid.nz", variant.nz);
  if (variant.nr + variant.further_rows != grid.nr)
    set("grid.nr", variant.nr + variant.further_rows);
  if (variant.further_rows > 0) set("grid.r_max", fmt::format("{:.15g}um", r_max_um(variant)));
  if (variant.nr != grid.nr && !grid.rows.is_uniform()) {
    // The same map with other rows.
    set("grid.dr_axis", length_text(grid.dr * grid.nr / variant.nr));
    set("grid.r_fine", length_text(grid.dr * grid.rows.fine));
  }
  if (variant.modes != grid.modes) set("grid.modes", variant.modes);
  if (variant.on_time) {
    set("time.courant", courant(variant));
    if (deck().time.end != end_) set("time.end", length_text(end_));
  }
  if (variant.slower_frame) set("frame.gamma", gamma(variant));
  if (variant.seed > 0) set("numerics.seed", deck().numerics.seed + variant.seed);
  for (std::size_t i = 0; i < deck().species.size(); ++i) {
    const Species& species = deck().species[i];
    const std::string key = table_key("species", species.name);
    if (species.plasma && zones(i, variant) != species.plasma->zones) {
      std::vector<std::string> items;
      for (const auto& [r_max, count] : zones(i, variant)) {
        const std::string list = fmt::format("[{}]", fmt::join(count, ","));
        const std::string end =
            std::isfinite(r_max) ? fmt::format("r_max='{}',", length_text(r_max)) : "";
        items.push_back(
            species.plasma->zones.size() == 1 ? list : fmt::format("{{{}count={}}}", end, list));
      }
      set(key + ".per_cell",
          items.size() == 1 ? items[0] : fmt::format("[{}]", fmt::join(items, ",")));
    }
    if (species.bunch && variant.more_particles)
      set(key + ".bunch.count", 2 * species.bunch->count);
  }
  return all;
}

std::string Subject::text_of(const Variant& variant) const {
  std::vector<std::string> all = overrides_;
  for (auto& assignment : overrides_of(variant)) all.push_back(std::move(assignment));
  const double factor = static_cast<double>(variant.steps) / static_cast<double>(setup_.plan.steps);
  const auto keep_period = [&](const std::string& key, std::int64_t steps) {
    const std::int64_t scaled = std::llround(factor * static_cast<double>(steps));
    if (steps > 0 && scaled != steps)
      all.push_back(fmt::format("{}={}", key, std::clamp<std::int64_t>(scaled, 1, kNever)));
  };
  keep_period("output.every", deck().output.every.steps);
  keep_period("output.history_every", deck().output.history_every);
  keep_period("checkpoint.every", deck().checkpoint.every.steps);
  for (const Histogram& histogram : deck().histograms)
    keep_period(table_key("histogram", histogram.name) + ".every", histogram.every.steps);
  for (const Species& species : deck().species) {
    if (!species.track) continue;
    const std::string key = table_key("species", species.name) + ".track";
    keep_period(key + ".every", species.track->every);
    // The ids of a plasma, and of the electrons that it frees, follow from the grid.
    const bool own_ids = species.is_beam();
    if (!species.track->ids.empty() && !own_ids && !overrides_of(variant).empty())
      all.push_back(fmt::format("{}.count={}", key, species.track->ids.size()));
  }
  const auto [along, across] = deck().output.stride;
  if (along > variant.nz || across > variant.nr) {
    all.push_back(fmt::format("output.stride=[{},{}]", std::min(along, variant.nz),
                              std::min(across, variant.nr)));
  }
  Document document = Document::from_file(path_, all);
  load_setup(document, 1);
  return document.text();
}

double Subject::courant(const Variant& variant) const {
  if (!variant.on_time) return setup_.plan.dt;
  return end_ / static_cast<double>(variant.steps) * variant.nz / deck().grid.nz;
}

int Subject::further_rows(const Variant& variant, double times) const {
  const Grid& grid = deck().grid;
  const double rows = grid.rows.place(times * grid.rows.distance(grid.nr));
  return static_cast<int>(std::ceil((rows / grid.nr - 1) * variant.nr - 1e-9));
}

double Subject::r_max_um(const Variant& variant) const {
  const Grid& grid = deck().grid;
  const double place = 1.0 * grid.nr * (variant.nr + variant.further_rows) / variant.nr;
  return grid.rows.distance(place) * grid.dr * deck().units.length / si::kMicron;
}

double Subject::core_seconds(const Variant& variant) const {
  const Grid& grid = deck().grid;
  const Layout& layout = setup_.plan.layout;
  const bool mirrored = layout.harmonics().mirrored();
  const double padded = layout.cells(layout.columns(0)).size();
  const double finer = 1.0 * variant.nz / grid.nz * variant.nr / grid.nr;
  Workload load = workload_;
  load.cells *= (padded - grid.nz + variant.nz) / padded *
                (layout.rows() - grid.nr + variant.nr + variant.further_rows) / layout.rows();
  load.filled_cells *= finer;
  for (std::size_t i = 0; i < deck().species.size(); ++i) {
    const Species& species = deck().species[i];
    double factor = species.bunch && variant.more_particles ? 2 : 1;
    if (species.plasma) {
      const bool fills_box = species.plasma->r_max >= grid.r_max();
      factor = finer * zones(i, variant).front().per_cell() /
               species.plasma->zones.front().per_cell() *
               (1 + (fills_box ? 1.0 * variant.further_rows / variant.nr : 0));
    }
    auto& [pushes, precise_pushes, ions] = load.species[i];
    for (double* count : {&pushes, &precise_pushes, &ions}) *count *= factor;
  }
  const Rates rates(deck().numerics,
                    mirrored ? Harmonics(variant.modes, {}) : Harmonics(variant.modes));
  const double computed_share = static_cast<double>(computed_plan(setup_.plan).steps) /
                                static_cast<double>(setup_.plan.steps);
  return static_cast<double>(variant.steps) * computed_share * rates.of(load) *
         (variant.slower_frame ? slower_frame_cost_ : 1);
}

Setup Subject::load(const Variant& variant) const {
  std::vector<std::string> all = common_overrides();
  for (auto& assignment : overrides_of(variant)) all.push_back(std::move(assignment));
  Setup setup = load_setup(path_, all, 1);
  if (const auto shortage = memory_shortage(setup, {}); !shortage.empty())
    throw InputError(shortage);
  return setup;
}

Variant Subject::made_stable(Variant variant) const {
  variant.on_time = true;
  const auto key = overrides_of(variant);
  if (!stable_steps_.contains(key)) {
    try {
      stable_steps_[key] = load(variant).plan.steps;
    } catch (const InputError&) {
      // A far shorter step is stable, and its plan tells the limit. Any other fault comes again.
      Variant careful = variant;
      careful.steps *= 8;
      const double excess = courant(variant) / (0.97 * load(careful).plan.dt_limit);
      careful.steps = std::llround(std::ceil(static_cast<double>(variant.steps) * excess));
      if (careful.steps <= variant.steps) throw;
      stable_steps_[key] = load(careful).plan.steps;
    }
  }
  variant.steps = stable_steps_[key];
  return variant;
}

}  // namespace dualwake
