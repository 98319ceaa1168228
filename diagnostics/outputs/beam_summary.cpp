#include "diagnostics/outputs/beam_summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace dualwake {
namespace {

/// Particles that a deck gives one by one are no sample, unlike those of a bunch's file.
bool is_sample(const Deck& deck, const Species& species) {
  return species.particles.empty() || deck.origins.contains("species." + species.name + ".bunch");
}

std::string few_macroparticles_key(const std::string& beam, const std::string& part) {
  return beam + "." + part + "macroparticles";
}

void remark_on_count(const std::string& name, const std::string& part, Json& summary) {
  const Json& beam = summary["beams"][name];
  const double count = beam[part + "macroparticles"];
  const double effective = std::round(beam[part + "effective_macroparticles"].get<double>());
  if (count == 0 || effective >= kFewestMacroparticles) return;
  summary["remarks"][few_macroparticles_key(name, part)] = fmt::format(
      "The figures of {}'{}' rest on only {:.0f} macroparticle{}{}, and need {:.0f}",
      part.empty() ? "" : "the top tenth of ", name, effective, effective == 1 ? "" : "s",
      effective < count ? fmt::format(" ({:.0f} of uneven weights)", count) : "",
      kFewestMacroparticles);
}

/// Null if nothing lies below the cut. Most of that is usually plasma at rest, so the charge within
/// a decade of the largest energy is given too.
Json below_cut(const Deck& deck, const Spectrum& spectrum, double beam_pC) {
  double largest = -1;
  for (int bin = 0; bin < spectrum.bins(); ++bin) {
    if (spectrum.largest_energy(bin) < deck.output.min_energy)
      largest = std::max(largest, spectrum.largest_energy(bin));
  }
  if (largest < 0) return {};
  const auto charge_from = [&](int first) {
    double charge = 0;
    for (int bin = first; bin < spectrum.bins(); ++bin) charge += spectrum.charge(bin);
    return std::max(charge * deck.units.charge() * 1e12 - beam_pC, 0.0);
  };
  int fast = 0;
  while (Spectrum::edge(fast + 1) <= largest / 10) ++fast;
  const double mev = si::kElectronRestEnergy / si::kMeV;
  return to_json({{"cut_MeV", deck.output.min_energy * mev},
                  {"charge_pC", charge_from(0)},
                  {"max_energy_MeV", largest * mev},
                  {"fast_from_MeV", Spectrum::edge(fast) * mev},
                  {"fast_charge_pC", charge_from(fast)}});
}

}  // namespace

std::optional<SnapshotContents> BeamSummary::needs(const Deck& deck, const Plan& plan,
                                                   std::int64_t step) const {
  if (!is_output_step(plan, deck.output.every, step)) return {};
  SnapshotContents contents(deck);
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const bool written = std::ranges::count(deck.output.species, s) > 0;
    if (written || deck.species[s].radiation) contents.add_particles(s, deck.output.min_energy);
    if (written) contents.add_spectrum(s);
  }
  return contents;
}

void BeamSummary::summarise_snapshot(const Snapshot& snapshot, Json& summary) const {
  summary["beams"] = Json::object();
  for (int s = 0; s < std::ssize(snapshot.deck.species); ++s) {
    const Species& species = snapshot.deck.species[s];
    const bool written = std::ranges::count(snapshot.deck.output.species, s) > 0;
    if (!written && !species.radiation) continue;
    Json beam = to_json(measure_beam(snapshot, s).with_shape());
    beam.update(to_json(measure_top_tenth(snapshot, s)));
    if (species.work && !species.recoils)
      beam["work_radiation_MeV"] = beam["work_dla_MeV"].is_null() ? Json() : Json(0.0);
    summary["beams"][species.name] = beam;
    if (is_sample(snapshot.deck, species)) {
      for (const char* part : {"", "top_"}) remark_on_count(species.name, part, summary);
    }
    if (!written || snapshot.deck.output.min_energy == 0) continue;
    const auto spectrum = snapshot.spectrum(s);
    const Json below = spectrum ? below_cut(snapshot.deck, *spectrum, beam["charge_pC"]) : Json();
    if (!below.is_null()) summary["below_cut"][species.name] = below;
  }
  if (snapshot.deck.grid.modes > 2 && std::ranges::any_of(snapshot.deck.species, &Species::work))
    summary["remarks"]["work_m2"] = kHigherWorksRemark;
}

std::string remark_on_sample(const Json& summary, const std::string& beam,
                             const std::string& part) {
  return summary.value("remarks", Json::object()).value(few_macroparticles_key(beam, part), "");
}

}  // namespace dualwake
