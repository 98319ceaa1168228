#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "core/grid/column_contents.hpp"
#include "modes/state/state.hpp"

namespace dualwake {

/// Names all that a packed column holds. Checkpoints are read by these names, so they stay.
template <class Real>
ColumnContents stored_contents(State<Real>& state) {
  Fields<Real>& fields = state.fields;
  // One for each of Fields::state. A harmonic that an older checkpoint lacks starts from 0.
  const std::map<const Slab<Real>*, std::string> slab_names{{&fields.e, "e"},
                                                            {&fields.b, "b"},
                                                            {&fields.b_mean, "b_mean"},
                                                            {&fields.absorber, "absorber"}};
  const Harmonics harmonics = state.plan.layout.harmonics();
  const auto harmonic_name = [&](int harmonic) {
    if (harmonics.mirrored()) return 'M' + std::to_string(harmonics.mode(harmonic));
    return (harmonics.is_sine(harmonic) ? 'S' : 'C') + std::to_string(harmonics.mode(harmonic));
  };
  constexpr std::uint32_t kReal = sizeof(Real);
  constexpr std::uint32_t kWide = sizeof(double);

  ColumnContents contents;
  contents.tiling = {kColumnWidth, kTileRows, kGhostRows, kDepositMargin};
  for (const Slab<Real>* slab : fields.state()) {
    for (int index = 0; index < slab->harmonics(); ++index) {
      contents.field_harmonics.push_back({slab_names.at(slab) + "/" +
                                              std::to_string(harmonics.component_at(index)) + "/" +
                                              harmonic_name(harmonics.harmonic_at(index)),
                                          kReal * slab->stride()});
    }
  }
  for (const Species& species : state.deck.species) {
    auto attributes = attributes_of(species, state.deck.grid.modes);
    std::stable_partition(attributes.begin(), attributes.end(),
                          [](const auto& one) { return !one.storage.wide; });
    StoredArrays& arrays = contents.attributes.emplace_back();
    for (const Attribute& one : attributes) {
      if (one.storage.held)
        arrays.push_back({one.name, one.storage.wide ? kWide : kReal, one.if_absent});
    }
    arrays.push_back({"id"});
  }
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic)
    contents.charge_harmonics.push_back({harmonic_name(harmonic)});
  for (const auto& entry : kLedgerEntries) contents.ledger.push_back({entry.name});
  return contents;
}

}  // namespace dualwake
