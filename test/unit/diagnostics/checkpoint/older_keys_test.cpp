#include "diagnostics/checkpoint/older_keys.hpp"

#include "core/parse/read_deck.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("A run that is older than a key goes on with the key's older value") {
  const OlderKeys keys{{"numerics.filter", "none"}, {"species.*.work", "true"}};
  const std::string text =
      "grid = {z_min = 0, z_max = '8 um', r_max = '8 um', nz = 8, nr = 8}\n"
      "time.steps = 1\n"
      "species.'a.b'.particle = 'electron'\n";
  const auto read = [&](const Physics& stored, const std::vector<std::string>& overrides = {}) {
    Document document(text, "test", overrides);
    document.older_value = older_values(stored, keys);
    const Deck deck = read_deck(document);
    Document as_run(document.text(), "deck.toml", {});
    CHECK(read_deck(as_run).numerics.filter == deck.numerics.filter);
    return physics_of(document.settings, Plan{});
  };
  const Physics fresh = read({});
  CHECK(fresh.at("numerics.filter") == "smooth");
  CHECK(read(fresh) == fresh);

  Physics old = fresh;
  CHECK(old.erase("numerics.filter") + old.erase("species.a.b.work") == 2);
  const Physics resumed = read(old);
  CHECK(resumed.at("numerics.filter") == "none");
  CHECK(resumed.at("species.a.b.work") == "true");
  CHECK(with_older_values(old, resumed, keys) == resumed);
  CHECK(read(resumed) == resumed);

  const Physics insisted = read(old, {"numerics.filter=smooth"});
  CHECK(insisted.at("numerics.filter") == "smooth");
  CHECK(with_older_values(old, insisted, keys) == resumed);
}

}  // namespace dualwake
