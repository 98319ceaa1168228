#include "diagnostics/checkpoint/format1.hpp"

#include <fmt/format.h>

#include <string>
#include <vector>

namespace dualwake::format1 {
namespace {

/// Moves values from a reader to the end of a section.
struct Copier {
  ByteReader& from;
  Bytes& to;

  void words(std::size_t count) const { append(to, from.take(8 * count).data(), 8 * count); }
  [[nodiscard]] std::uint64_t count() const {
    const auto value = from.read<std::uint64_t>();
    append(to, value);
    return value;
  }
  template <class Sequence>
  void sequences() const {
    std::vector<Sequence> values;
    from.read_sequences(values);
    append_sequences(to, values);
  }
};

std::vector<std::string> works(int modes, bool with_external) {
  std::vector<std::string> names{"work_lwfa", "work_dla"};
  for (int m = 2; m < modes; ++m) names.push_back(fmt::format("work_m{}", m));
  names.insert(names.end(), {"work_z", "work_perp"});
  if (with_external) names.emplace_back("work_external");
  return names;
}

StoredArrays attributes(const Species& species, int modes, std::uint32_t real) {
  StoredArrays arrays;
  const auto add = [&](bool held, std::uint32_t size, const std::vector<std::string>& names) {
    if (!held) return;
    for (const auto& name : names) arrays.push_back({name, size});
  };
  const bool precise = species.mobile && (species.work || species.bunch ||
                                          !species.particles.empty() || species.radiation);
  add(true, real, {"tile_x", "tile_y", "tile_z", "weight"});
  add(species.mobile && !precise, real, {"ux", "uy", "uz"});
  add(species.ionizes(), real, {"level", "depth"});
  add(precise, 8,
      {"precise_x", "precise_y", "precise_z", "precise_ux", "precise_uy", "precise_uz"});
  add(species.work, 8, works(modes, true));
  add(species.work, 8, {"gamma_birth", "t_birth", "x_birth", "y_birth", "z_birth"});
  add(species.radiation.has_value(), 8, {"kick_x", "kick_y", "kick_z"});
  add(true, 8, {"id"});
  return arrays;
}

}  // namespace

CheckpointHeader header(const Bytes& bytes) {
  CheckpointHeader header;
  ByteReader reader(bytes);
  header.step = reader.read<std::int64_t>();
  header.first_column = reader.read<std::int64_t>();
  header.physics = read_physics(reader);
  Copier{reader, header.retired_ledgers}.words(3 * reader.read<std::uint64_t>());
  reader.read_sequence(header.ends);
  reader.read_sequence(header.checksums);
  return header;
}

ColumnContents contents(const Deck& deck) {
  const Grid& grid = deck.grid;
  const std::uint32_t real = deck.numerics.precision == Precision::kSingle ? 4 : 8;
  ColumnContents contents;
  contents.tiling = {32, 12, 4, 4};
  contents.charge_harmonics.push_back({"C0"});
  for (int m = 1; m < grid.modes; ++m) {
    contents.charge_harmonics.push_back({fmt::format("C{}", m)});
    contents.charge_harmonics.push_back({fmt::format("S{}", m)});
  }
  const auto add_slab = [&](const char* name, int components, std::uint32_t rows) {
    for (int component = 0; component < components; ++component) {
      for (const StoredArray& harmonic : contents.charge_harmonics) {
        contents.field_harmonics.push_back(
            {fmt::format("{}/{}/{}", name, component, harmonic.name), real * rows});
      }
    }
  };
  // The box's rows, the absorber's, the wall's face and the ghosts, rounded up to 16.
  const int stride = (grid.nr + (grid.open_r ? 16 : 0) + 1 + 8 + 15) / 16 * 16;
  for (const char* name : {"e", "b", "b_mean"}) add_slab(name, 3, stride);
  if (grid.open_r) add_slab("absorber", 8, 16);
  for (const Species& species : deck.species)
    contents.attributes.push_back(attributes(species, grid.modes, real));
  contents.ledger = {{"ionization_energy"}, {"lost_charge"}, {"lost_energy"}};
  return contents;
}

Sections records(const Bytes& bytes, const Deck& deck) {
  Sections sections;
  ByteReader reader(bytes);
  const Copier history{reader, sections["history"].bytes};
  history.words(1);
  history.sequences<std::string>();
  history.sequences<std::vector<double>>();
  Copier{reader, sections["warnings"].bytes}.sequences<std::string>();
  const Copier tracks{reader, sections["tracks"].bytes};
  for (const Species& species : deck.species) {
    auto quantities = works(deck.grid.modes, species.feels_external());
    quantities.insert(quantities.begin(), {"x", "y", "z", "ux", "uy", "uz"});
    append_sequences(tracks.to, quantities);
    tracks.words(tracks.count());
    for (auto count = tracks.count(); count > 0; --count) {
      tracks.words(3);
      tracks.words(tracks.count());
    }
  }
  Copier{reader, sections["radiation"].bytes}.sequences<std::vector<double>>();
  return sections;
}

}  // namespace dualwake::format1
