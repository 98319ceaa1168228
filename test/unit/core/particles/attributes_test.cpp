#include "core/particles/attributes.hpp"

#include <algorithm>
#include <set>

#include "core/particles/observables.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("The kernels' indices lead to the attributes that outputs name") {
  const int modes = GENERATE(1, 2, 5);
  Species species;
  species.work = true;
  species.radiation = RadiationRequest{};
  const ParticleSchema schema(species, modes);
  const auto attributes = attributes_of(species, modes);
  const auto column = [&](const std::string& name) {
    const auto found = std::ranges::find(attributes, name, &Attribute::name);
    REQUIRE(found != attributes.end());
    return found->column;
  };
  CHECK(column("tile_z") == ParticleSchema::kZ);
  CHECK(column("weight") == ParticleSchema::kWeight);
  CHECK(column("precise_z") == ParticleSchema::kZ);
  CHECK(column("precise_ux") == ParticleSchema::kWideMomentum);
  CHECK(column("work_dla") == schema.work_by_mode + 1);
  for (int m = 2; m < modes; ++m)
    CHECK(column("work_m" + std::to_string(m)) == schema.work_by_mode + m);
  CHECK(column("work_lwfa") == schema.first_extra());
  CHECK(schema.work_splits[kByMode].first == column("work_lwfa"));
  CHECK(schema.work_splits[kByMode].stop == column("work_z"));
  CHECK(schema.work_splits[kByDirection].first == column("work_z"));
  CHECK(schema.work_splits[kByDirection].stop == column("work_perp") + 1);
  CHECK(column("z_birth") == schema.birth + 4);
  CHECK(column("kick_z") == schema.kick + 2);
  CHECK(schema.momentum == -1);

  std::set<std::string> names;
  for (const Attribute& attribute : attributes) {
    CHECK(names.insert(attribute.name).second);
    CHECK((attribute.storage.wide || attribute.shown == Shown::kNowhere));
    CHECK(attribute.column < (attribute.storage.wide ? schema.wide_columns : schema.columns));
  }
}

TEST_CASE("Plain plasma carries seven numbers, and says what it needs for more") {
  const ParticleSchema schema(Species{}, 2);
  CHECK(schema.columns == 7);
  CHECK(schema.wide_columns == 0);
  const auto known = observables(Species{}, 2);
  CHECK(std::ranges::find(known, "work_perp", &Observable::name)->needs == "work = true");
  CHECK(std::ranges::find(known, "energy", &Observable::name)->needs.empty());
}

}  // namespace dualwake
