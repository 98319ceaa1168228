#include "diagnostics/boosted/spool.hpp"

#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("A spool keeps streams apart that grow in turn and reuse each other's blocks") {
  const ScratchFolder folder;
  Spool spool(folder.path);
  std::map<Spool::Key, Bytes> expected;
  for (int round = 0; round < 40; ++round) {
    const Spool::Key key{round / 10 + round % 2, round % 3};
    Bytes piece(std::size_t{997} * round);
    for (std::size_t i = 0; i < piece.size(); ++i) piece[i] = static_cast<std::byte>(i * 7 + round);
    spool.add(key, piece);
    expected[key].insert(expected[key].end(), piece.begin(), piece.end());
    if (round == 25) spool.drop(1);
  }
  for (const auto& [key, bytes] : expected)
    CHECK((spool.read(key) == (key.step == 1 ? Bytes() : bytes)));
  CHECK(std::filesystem::is_empty(folder.path));
}

}  // namespace dualwake
