#include "core/grid/column_contents.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace dualwake {
namespace {

void append_arrays(Bytes& bytes, const StoredArrays& arrays) {
  append(bytes, static_cast<std::uint64_t>(arrays.size()));
  for (const StoredArray& array : arrays) {
    append_sequence(bytes, array.name);
    append(bytes, array.item_size);
  }
}

StoredArrays read_arrays(ByteReader& reader) {
  StoredArrays arrays;
  for (auto count = reader.read<std::uint64_t>(); count > 0; --count) {
    StoredArray& array = arrays.emplace_back();
    reader.read_sequence(array.name);
    array.item_size = reader.read<std::uint32_t>();
  }
  return arrays;
}

[[noreturn]] void refuse_contents(const std::string& what) {
  throw RunError("the checkpoint holds " + what +
                 " that this version cannot place; go on with the version that wrote it");
}

void require_places(const StoredArrays& stored, const StoredArrays& wanted,
                    const std::string& kind) {
  for (const StoredArray& array : stored) {
    if (std::ranges::count(wanted, array) == 0) refuse_contents(kind + " '" + array.name + "'");
  }
}

void append_absent(Bytes& bytes, const StoredArray& array, std::size_t items) {
  if (array.if_absent == 0) {
    bytes.resize(bytes.size() + items * array.item_size);
  } else if (array.item_size == sizeof(float)) {
    append(bytes, std::vector(items, static_cast<float>(array.if_absent)).data(), items);
  } else {
    append(bytes, std::vector(items, array.if_absent).data(), items);
  }
}

/// Reads the `stored` arrays and appends the `wanted` ones, all of `items` items.
void convert_arrays(ByteReader& from, Bytes& to, const StoredArrays& stored,
                    const StoredArrays& wanted, std::size_t items) {
  std::vector<std::span<const std::byte>> values;
  values.reserve(stored.size());
  for (const StoredArray& array : stored) values.push_back(from.take(items * array.item_size));
  for (const StoredArray& array : wanted) {
    if (const auto found = std::ranges::find(stored, array); found != stored.end()) {
      const auto own = values[found - stored.begin()];
      append(to, own.data(), own.size());
    } else {
      append_absent(to, array, items);
    }
  }
}

}  // namespace

Bytes pack_contents(const ColumnContents& contents) {
  Bytes bytes;
  append_sequence(bytes, contents.tiling);
  append_arrays(bytes, contents.field_harmonics);
  append_arrays(bytes, contents.charge_harmonics);
  append_arrays(bytes, contents.ledger);
  for (const StoredArrays& of_species : contents.attributes) append_arrays(bytes, of_species);
  return bytes;
}

ColumnContents unpack_contents(const Bytes& bytes) {
  ColumnContents contents;
  ByteReader reader(bytes);
  reader.read_sequence(contents.tiling);
  contents.field_harmonics = read_arrays(reader);
  contents.charge_harmonics = read_arrays(reader);
  contents.ledger = read_arrays(reader);
  while (!reader.done()) contents.attributes.push_back(read_arrays(reader));
  return contents;
}

ColumnConverter::ColumnConverter(ColumnContents stored, ColumnContents wanted)
    : stored_(std::move(stored)), wanted_(std::move(wanted)) {
  if (stored_.tiling != wanted_.tiling) refuse_contents("tiles of a size");
  if (stored_.attributes.size() != wanted_.attributes.size()) refuse_contents("a set of species");
  require_places(stored_.field_harmonics, wanted_.field_harmonics, "a field plane");
  require_places(stored_.charge_harmonics, wanted_.charge_harmonics, "a plane of charge");
  require_places(stored_.ledger, wanted_.ledger, "a ledger entry");
  for (std::size_t s = 0; s < stored_.attributes.size(); ++s)
    require_places(stored_.attributes[s], wanted_.attributes[s], "a particle attribute");
}

Bytes ColumnConverter::column(Bytes bytes, int width) const {
  if (stored_ == wanted_) return bytes;
  ByteReader from(bytes);
  Bytes to;
  convert_arrays(from, to, stored_.field_harmonics, wanted_.field_harmonics, width);
  while (!from.done()) convert_tile(from, to);
  return to;
}

Bytes ColumnConverter::ledgers(const Bytes& bytes) const {
  ByteReader from(bytes);
  Bytes to;
  convert_ledgers(from, to);
  return to;
}

void ColumnConverter::convert_tile(ByteReader& from, Bytes& to) const {
  const std::size_t species = stored_.attributes.size();
  for (std::size_t s = 0; s < species; ++s) {
    const auto particles = from.read<std::uint32_t>();
    append(to, particles);
    convert_arrays(from, to, stored_.attributes[s], wanted_.attributes[s], particles);
  }
  for (std::size_t buffer = 0; buffer < species + 1; ++buffer) {
    const std::uint64_t per_harmonic = from.read<std::uint64_t>() / stored_.charge_harmonics.size();
    append(to, static_cast<std::uint64_t>(per_harmonic * wanted_.charge_harmonics.size()));
    convert_arrays(from, to, stored_.charge_harmonics, wanted_.charge_harmonics, per_harmonic);
  }
  convert_ledgers(from, to);
}

void ColumnConverter::convert_ledgers(ByteReader& from, Bytes& to) const {
  for (std::size_t s = 0; s < stored_.attributes.size(); ++s)
    convert_arrays(from, to, stored_.ledger, wanted_.ledger, 1);
}

}  // namespace dualwake
