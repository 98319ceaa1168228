#include "diagnostics/outputs/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <limits>

#include "core/io/spreadsheet.hpp"
#include "core/support/text.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

constexpr const char* kFile = "history.csv";

/// Appends each species' totals, and returns the energy that particles hold, spent or took away.
double add_species_figures(const Deck& deck, const std::vector<SpeciesTotals>& totals,
                           const std::vector<Ledger>& ledgers, Figures& figures) {
  const Units& units = deck.units;
  double energy = 0;
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    const Species& species = deck.species[s];
    const Ledger& ledger = ledgers[s];
    const auto add = [&](const char* name, double value) {
      figures.emplace_back(species.name + "." + name, value);
    };
    if (species.mobile) {
      add("kinetic_energy_J", totals[s].kinetic_energy * units.energy());
      add("box_charge_pC", totals[s].charge * units.charge() * 1e12);
      add("lost_charge_pC", ledger.lost_charge * units.charge() * 1e12);
      add("lost_energy_J", ledger.lost_energy * units.energy());
    }
    if (species.recoils) add("radiation_loss_J", ledger.radiated_energy * units.energy());
    if (species.ionizes()) add("ionization_energy_J", ledger.ionization_energy * units.energy());
    if (!species.test)
      energy += totals[s].kinetic_energy + ledger.ionization_energy + ledger.lost_energy +
                ledger.radiated_energy;
  }
  return energy * units.energy();
}

double microns_of(const Laboratory& lab, std::int64_t step) {
  return lab.plan.time(step) * lab.deck.units.time() * si::kLightSpeed / si::kMicron;
}

/// The history's own columns.
Figures figures_of(const Laboratory& lab, const Totals& totals) {
  const Deck& deck = lab.deck;
  Figures figures{{"step", static_cast<double>(totals.step)},
                  {"time_s", lab.plan.time(totals.step) * deck.units.time()},
                  {"ct_um", microns_of(lab, totals.step)}};
  figures.insert(figures.end(), totals.fields.figures.begin(), totals.fields.figures.end());
  const double particle_energy = add_species_figures(deck, totals.species, totals.ledgers, figures);
  figures.emplace_back("total_energy_J", totals.fields.energy + particle_energy);
  for (std::size_t i = 0; i < totals.beams.size(); ++i) {
    for (const auto& [name, value] : totals.beams[i].with_shape())
      figures.emplace_back(deck.species[deck.output.species[i]].name + "." + name, value);
  }
  return figures;
}

void warn_of_edges(const Laboratory& lab, const Totals& totals, Warnings& warnings) {
  const Deck& deck = lab.deck;
  const FieldFigures& fields = totals.fields;
  const auto warn = [&](const std::string& subject, const char* remedy) {
    warnings.raise(subject,
                   fmt::format(" at c t = {:.5g} um; {}", microns_of(lab, totals.step), remedy));
  };
  double launched = 0;
  for (const Pulse& pulse : lab.plan.pulses) launched += pulse.energy;
  const double present = launched > 0 ? fields.laser_energy / launched : 0;
  const bool injected = std::ranges::any_of(
      deck.lasers, [](const Laser& laser) { return laser.antenna_z || laser.direction < 0; });
  if (present * fields.share_at_side > 0.02) {
    warn("the laser has reached the outer edge of the box", "raise grid.r_max if its wings matter");
  }
  if (!deck.grid.periodic_z && !injected && present * fields.share_at_ends > 0.02) {
    warn("the laser has reached the front or back edge of the box",
         "lengthen the box, or check window.speed");
  }
  for (std::size_t i = 0; i < totals.beams.size(); ++i) {
    const Species& species = deck.species[deck.output.species[i]];
    const BeamFigures& beam = totals.beams[i];
    // Without an energy cut, a plasma or its electrons stream out of the window by design.
    if (!species.is_beam() && deck.output.min_energy == 0) continue;
    if (beam.share_at_side > 0.05) {
      warn(fmt::format("the beam '{}' has reached the outer edge of the box", species.name),
           "raise grid.r_max to keep it");
    }
    if (!deck.grid.periodic_z && std::max(beam.share_at_back, beam.share_at_front) > 0.05) {
      warn(fmt::format("the beam '{}' has reached the front or back edge of the box", species.name),
           "lengthen the box to keep it");
    }
  }
}

}  // namespace

void History::follow(Laboratory& lab, Warnings& warnings) {
  for (Totals& totals : lab.take_totals()) {
    if (std::exchange(last_step_, totals.step) == totals.step) continue;
    warn_of_edges(lab, totals, warnings);
    Figures of_others;
    for (const auto& diagnostic : lab.diagnostics)
      std::ranges::move(diagnostic->history_columns(lab, warnings), std::back_inserter(of_others));
    if (!lab.communicator.is_root()) continue;
    postpone([this, &lab, row = std::move(totals), of_others = std::move(of_others)] {
      lab.last_row = figures_of(lab, row);
      lab.last_row.insert(lab.last_row.end(), of_others.begin(), of_others.end());
      add_row(lab, lab.last_row);
    });
  }
}

void History::add_row(const Laboratory& lab, const Figures& figures) {
  const std::size_t known = names_.size();
  std::vector<double>& row = rows_.emplace_back();
  for (const auto& [name, value] : figures) {
    const auto column = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
    if (column == names_.size()) names_.push_back(name);
    row.resize(names_.size(), std::numeric_limits<double>::quiet_NaN());
    row[column] = value;
  }
  if (names_.size() > known) {
    rewrite(lab);
    return;
  }
  const auto path = lab.directory / kFile;
  const auto size = std::filesystem::file_size(path);
  std::ofstream file(path, std::ios::app | std::ios::binary);
  file << line_of(row);
  file.close();
  if (file) return;
  const std::string cause = std::strerror(errno);
  std::error_code ignored;
  std::filesystem::resize_file(path, size, ignored);
  throw RunError(fmt::format("cannot write {}: {}", path.string(), cause));
}

std::string History::line_of(const std::vector<double>& row) const {
  std::vector<std::string> fields(names_.size(), "nan");
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!std::isnan(row[i])) fields[i] = fmt::format("{:.12g}", row[i] + 0.0);
  }
  return csv_line(fields);
}

void History::rewrite(const Laboratory& lab) const {
  std::vector<std::string> header(names_.size());
  std::ranges::transform(names_, header.begin(), csv_text);
  std::string text = csv_line(header);
  for (const auto& row : rows_) text += line_of(row);
  write_text(lab.directory / kFile, text);
}

Bytes History::save(Laboratory& /*lab*/) {
  Bytes bytes;
  append(bytes, last_step_);
  append_sequences(bytes, names_);
  append_sequences(bytes, rows_);
  return bytes;
}

void History::restore(Laboratory& lab, const std::optional<Section>& saved) {
  if (saved && lab.communicator.is_root()) {
    ByteReader reader(saved->bytes);
    last_step_ = reader.read<std::int64_t>();
    reader.read_sequences(names_);
    reader.read_sequences(rows_);
    rewrite(lab);
  }
  last_step_ = static_cast<std::int64_t>(lab.communicator.max(static_cast<double>(last_step_)));
}

}  // namespace dualwake
