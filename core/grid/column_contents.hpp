#pragma once

// Domain::pack_column writes bare values, which is fast. A checkpoint names them once for all its
// columns, and a release that stores other things converts them as it reads.

#include <cstdint>
#include <string>
#include <vector>

#include "core/support/bytes.hpp"

namespace dualwake {

struct StoredArray {
  std::string name;
  std::uint32_t item_size = sizeof(double);  ///< bytes
  /// Fills it if a checkpoint lacks it. Other than 0, it needs items that are one float or double.
  double if_absent = 0;

  bool operator==(const StoredArray& other) const {
    return name == other.name && item_size == other.item_size;
  }
};
using StoredArrays = std::vector<StoredArray>;

/// A packed column is the field harmonics, then each tile. A tile is each species' particles (a
/// 32-bit count, then the attributes), each species' fixed charge and the background (a 64-bit
/// count of values, then the harmonics), and each species' ledger.
struct ColumnContents {
  /// kColumnWidth, kTileRows, kGhostRows and kDepositMargin. No conversion changes them.
  std::vector<std::int32_t> tiling;
  StoredArrays field_harmonics;          ///< an item is the rows at one z
  std::vector<StoredArrays> attributes;  ///< by species; an item is a particle's value
  StoredArrays charge_harmonics;
  StoredArrays ledger;

  bool operator==(const ColumnContents&) const = default;
};

Bytes pack_contents(const ColumnContents& contents);
ColumnContents unpack_contents(const Bytes& bytes);

/// Turns what was stored with some contents into what has others. Arrays are matched by name.
class ColumnConverter {
 public:
  /// Throws RunError if anything stored would be lost or misread.
  ColumnConverter(ColumnContents stored, ColumnContents wanted);

  /// For a column of `width` cells.
  [[nodiscard]] Bytes column(Bytes bytes, int width) const;
  /// For one ledger of each species.
  [[nodiscard]] Bytes ledgers(const Bytes& bytes) const;

 private:
  void convert_tile(ByteReader& from, Bytes& to) const;
  void convert_ledgers(ByteReader& from, Bytes& to) const;

  ColumnContents stored_, wanted_;
};

}  // namespace dualwake
