#include "core/grid/column_contents.hpp"

#include <array>

#include "test/unit/catch.hpp"

namespace dualwake {
namespace {

/// A column two cells wide, of two equal tiles with two particles of one species.
Bytes column_of(const std::vector<float>& harmonics, const std::vector<float>& narrow,
                const std::vector<double>& wide, const std::vector<double>& charge,
                const std::vector<double>& ledger) {
  Bytes bytes;
  append(bytes, harmonics.data(), harmonics.size());
  for (int tile = 0; tile < 2; ++tile) {
    append(bytes, std::uint32_t{2});
    append(bytes, narrow.data(), narrow.size());
    append(bytes, wide.data(), wide.size());
    append_sequence(bytes, std::vector<double>{});
    append_sequence(bytes, charge);
    append(bytes, ledger.data(), ledger.size());
  }
  return bytes;
}

ColumnContents older_contents() {
  return {{32}, {{"e", 4}, {"b", 4}}, {{{"x", 4}, {"work"}}}, {{"C0"}, {"C1"}}, {{"lost"}}};
}

ColumnContents newer_contents() {
  return {{32},
          {{"b", 4}, {"new", 4}, {"e", 4}},
          {{{"mark", 4, 0.5}, {"x", 4}, {"work"}, {"spin", 8, -1}}},
          {{"C0"}, {"S1"}, {"C1"}},
          {{"gained"}, {"lost"}}};
}

}  // namespace

TEST_CASE("An older column's arrays are found by name, and those that it lacks are filled in") {
  const ColumnConverter convert(unpack_contents(pack_contents(older_contents())), newer_contents());
  CHECK(convert.column(column_of({1, 2, 3, 4}, {5, 6}, {7, 8}, {9, 10, 11, 12}, {13}), 2) ==
        column_of({3, 4, 0, 0, 1, 2}, {0.5, 0.5, 5, 6}, {7, 8, -1, -1}, {9, 10, 0, 0, 11, 12},
                  {0, 13}));
  Bytes older;
  Bytes newer;
  append(older, 13.0);
  append(newer, std::array{0.0, 13.0});
  CHECK(convert.ledgers(older) == newer);
}

TEST_CASE("Nothing that a column stores is dropped or misread") {
  std::vector changed(6, older_contents());
  changed[0].tiling = {16};
  changed[1].field_harmonics[0].item_size = 8;
  changed[2].attributes[0].pop_back();
  changed[3].attributes.emplace_back();
  changed[4].charge_harmonics.pop_back();
  changed[5].ledger.clear();
  for (const ColumnContents& wanted : changed)
    CHECK_THROWS_AS(ColumnConverter(older_contents(), wanted), RunError);
}

}  // namespace dualwake
