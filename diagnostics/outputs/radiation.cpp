#include "diagnostics/outputs/radiation.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "diagnostics/light/emission.hpp"
#include "diagnostics/light/light.hpp"

namespace dualwake {
namespace {

std::vector<int> radiating_species(const Deck& deck) {
  std::vector<int> all;
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    if (deck.species[s].radiation) all.push_back(s);
  }
  return all;
}

/// The particles of a large bunch take turns to be sampled, unless every push is wanted.
int turns_of(const Species& species) {
  constexpr std::int64_t kAtOnce = 16384, kMostTurns = 8;
  if (species.radiation->every == 1) return 1;
  return static_cast<int>(std::clamp<std::int64_t>(species.beam_count() / kAtOnce, 1, kMostTurns));
}

/// As many equal orbits would give a spectrum the same noise.
double effective_count(const std::vector<Orbit>& orbits) {
  double sum = 0;
  double squares = 0;
  for (const Orbit& orbit : orbits) {
    double energy = 0;
    for (const double part : orbit.energies()) energy += orbit.weight * part;
    sum += energy;
    squares += square(energy);
  }
  return square(sum) / squares;
}

}  // namespace

Radiation::Radiation(const Deck& deck)
    : sums_(deck.species.size()), beyond_(sums_), samples_(sums_.size()), findings_(sums_.size()) {}

LightSums& Radiation::sums_at(const Laboratory& lab, int species, double begun) {
  // A push counts for the first step after it began.
  const std::int64_t step = std::max<std::int64_t>(step_after(lab.plan, begun), 0);
  if (step <= lab.finished()) return sums_[species];
  const auto output = waiting_.lower_bound(step);
  return (output == waiting_.end() ? beyond_ : output->second)[species];
}

void Radiation::add_pushes(const Laboratory& lab, int species, std::int64_t pushes) {
  const int turns = turns_of(lab.deck.species[species]);
  const auto turn = static_cast<int>(lab.frame_step() / pushes % turns);
  const LabPushes all = lab.pushes_of(species, {.turns = turns, .turn = turn});
  const Emission nothing(lab.deck, species, static_cast<double>(pushes), turns);
  Reductions reductions;
  reductions.add(all.groups(), [&](int group) -> Reductions::Merge {
    std::map<LightSums*, Emission> found;
    std::array<LabPush, Emission::kMostAtOnce> held;
    std::size_t count = 0;
    LightSums* of_held = nullptr;
    const auto add_held = [&] {
      if (count == 0) return;
      found.try_emplace(of_held, nothing).first->second.add({held.data(), std::exchange(count, 0)});
    };
    all.visit(group, [&](const LabPush& push) {
      LightSums* sums = lab.plan.boosted ? &sums_at(lab, species, push.begun) : &sums_[species];
      if (sums != of_held || count == held.size()) add_held();
      of_held = sums;
      held[count++] = push;
    });
    add_held();
    if (found.empty()) return {};
    return [found = std::move(found)] {
      for (const auto& [sums, emission] : found) emission.add_to(*sums);
    };
  });
  reductions.run();
}

void Radiation::follow(Laboratory& lab, Warnings& /*warnings*/) {
  const std::vector<int> radiating = radiating_species(lab.deck);
  if (radiating.empty()) return;
  for (const int s : radiating) {
    if (lab.has_new_pushes()) samples_[s].follow(lab, s);
    const std::int64_t pushes = lab.pushes_sampled(lab.deck.species[s].radiation->every);
    if (pushes > 0) add_pushes(lab, s, pushes);
  }
  const Range begun = lab.newly_begun();
  for (std::int64_t step = begun.begin; step < begun.end; ++step) {
    if (!is_output_step(lab.plan, lab.deck.output.every, step) || waiting_.contains(step)) continue;
    catch_up();
    waiting_[step] = std::exchange(beyond_, Sums(sums_.size()));
  }
  while (!waiting_.empty() && waiting_.begin()->first <= lab.finished()) {
    catch_up();
    const auto output = waiting_.extract(waiting_.begin());
    for (const int s : radiating) sums_[s] += output.mapped()[s];
    summed_until_ = output.key();
  }
}

std::vector<Orbit> Radiation::choose_orbits(const Laboratory& lab, int species) {
  constexpr double kFewestGoodOrbits = 30;
  const Species& own = lab.deck.species[species];
  std::vector<Orbit> orbits =
      samples_[species].orbits(lab.communicator, lab.plan.time(summed_until_));
  const Wiggle wiggle(orbits);
  const LightMethod method = own.radiation->method;
  const bool has_older = sums_[species].older.energy > 0;
  const bool wanted = method == LightMethod::kOrbits || !wiggle.suits_synchrotron();
  Findings& findings = findings_[species] = {};
  findings.figures = {{"wiggler_parameter", wiggle.strength}};
  findings.from_orbits =
      wanted && !orbits.empty() && method != LightMethod::kSynchrotron && !has_older;
  if (findings.from_orbits) {
    if (const double count = effective_count(orbits);
        count < kFewestGoodOrbits && !samples_[species].is_whole())
      findings.doubt =
          fmt::format("the spectra of '{}' rest on only {:.0f} orbits", own.name, count);
    return orbits;
  }
  if (wanted && !orbits.empty()) {
    findings.doubt = fmt::format(
        "'{}' has a wiggler parameter of {:.2g}, and its spectra need its orbits; {}. Its radiated "
        "energy and its angles hold",
        own.name, wiggle.strength,
        has_older ? "the run began with a version that kept none" : "leave radiation.method out");
  }
  return {};
}

void Radiation::write(const Laboratory& lab, bool closing) {
  const std::vector<int> radiating = radiating_species(lab.deck);
  if (radiating.empty()) return;
  if (lab.finished() == lab.begun()) summed_until_ = std::max(summed_until_, lab.finished());
  // Spectra can take seconds, so on the way they get a fiftieth of the time at most.
  const double start = wall_seconds();
  if (lab.communicator.max(start < next_write_ && !closing ? 1 : 0) > 0) return;
  std::vector<Light> lights;
  double bytes = 0;
  for (const int s : radiating) {
    sums_[s].collect(lab.communicator);
    const std::vector<Orbit> orbits = choose_orbits(lab, s);
    if (!lab.communicator.is_root()) continue;
    const Light& light = lights.emplace_back(lab.deck, s, sums_[s], orbits);
    const Figures figures = light.figures();
    findings_[s].figures.insert(findings_[s].figures.begin(), figures.begin(), figures.end());
    bytes += light.bytes();
  }
  if (!lab.communicator.is_root()) return;
  lab.files.write("radiation.h5", bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    file.set("time", lab.plan.time(summed_until_) * lab.deck.units.time());
    for (std::size_t i = 0; i < radiating.size(); ++i)
      lights[i].write(file.create_group(stored_name(lab.deck.species[radiating[i]].name)));
  });
  next_write_ = start + 50 * (wall_seconds() - start);
}

void Radiation::summarise(Laboratory& lab, Json& summary) {
  for (const int s : radiating_species(lab.deck)) {
    const std::string& name = lab.deck.species[s].name;
    summary["beams"][name].update(to_json(findings_[s].figures));
    summary["radiation_methods"][name] = findings_[s].from_orbits ? "orbits" : "synchrotron";
  }
}

void Radiation::review(const Laboratory& /*lab*/, Warnings& warnings) const {
  for (const Findings& findings : findings_) {
    if (!findings.doubt.empty()) warnings.raise(findings.doubt);
  }
}

Bytes Radiation::save(Laboratory& lab) {
  const std::vector<int> radiating = radiating_species(lab.deck);
  Bytes bytes;
  if (radiating.empty()) return bytes;
  for (const int s : radiating) samples_[s].pack(lab.communicator, bytes);
  const auto pack = [&](Sums& sums) {
    for (const int s : radiating) {
      sums[s].collect(lab.communicator);
      sums[s].pack(bytes);
    }
  };
  pack(sums_);
  append(bytes, summed_until_);
  pack(beyond_);
  for (auto& [step, sums] : waiting_) {
    append(bytes, step);
    pack(sums);
  }
  return bytes;
}

void Radiation::unpack(const Deck& deck, const Section& saved) {
  ByteReader reader(saved.bytes);
  const std::vector<int> radiating = radiating_species(deck);
  std::vector<double> older_angles(saved.version == 1 ? sums_.size() : 0);
  reader.read(older_angles.data(), older_angles.size());
  for (const int s : saved.version > 1 ? radiating : std::vector<int>()) samples_[s].unpack(reader);
  const auto unpack_sums = [&](Sums& sums) {
    sums.resize(sums_.size());
    for (const int s : saved.version > 1 ? radiating : std::vector<int>()) sums[s].unpack(reader);
    if (saved.version > 1) return;
    for (int s = 0, count = static_cast<int>(reader.read<std::uint64_t>()); s < count; ++s)
      sums.at(s).unpack_older(reader, older_angles.at(s), unit_of_light(deck, s));
  };
  unpack_sums(sums_);
  if (reader.done()) return;  // as in a laboratory run of 0.2.0 or before
  summed_until_ = reader.read<std::int64_t>();
  unpack_sums(beyond_);
  while (!reader.done()) unpack_sums(waiting_[reader.read<std::int64_t>()]);
}

void Radiation::restore(Laboratory& lab, const std::optional<Section>& saved) {
  if (!saved) return;
  // The root has the sums. The others need only the steps, and the bounds of the samples.
  std::vector<std::int64_t> steps;
  if (lab.communicator.is_root()) {
    unpack(lab.deck, *saved);
    steps.push_back(summed_until_);
    for (const auto& [step, sums] : waiting_) steps.push_back(step);
  }
  steps = lab.communicator.all_gather(steps);
  summed_until_ = steps.front();
  for (const std::int64_t step : std::span(steps).subspan(1))
    waiting_.try_emplace(step, sums_.size());
  for (OrbitSample& sample : samples_) sample.share_bound(lab.communicator);
}

}  // namespace dualwake
