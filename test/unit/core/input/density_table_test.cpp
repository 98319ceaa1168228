#include "core/input/density_table.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a density table reads the same however it was saved") {
  for (const char* text :
       {"0,0\n2.5,1\n10,0.75\n", "z,n,note\n0,0,edge\n2.5,1\n10,0.75,far end\n",
        "z;n\n0;0\n2,5;1\n10;0,75", "0\t0\n\n2.5\t1\t\n10\t.75\n", "  0   0\n 2.5 1\n10 7.5d-1 \n",
        "Shot 12, 3 bar\n\nz,n\n10,0.75\n2.5,1\n0,0\n",
        "sep=;\n;z (mm);n\n;0;0\n;0,0025;1\n;;\n;0,01;0,75\n",
        "\"0\",\"0\"\n\"2,5\",\"1\"\n\"10\",\"0,75\"\n",
        "# comment\ndensity,z_nm\n0,0\n1,2500\n0.75,10000\n",
        "z,n\n(mm),(a.u.)\n0,0\n0.0025,1\n0.0025,1\n0.01,0.75\n"}) {
    INFO(text);
    const ProfileMesh mesh = parse_density_table(text);
    REQUIRE(mesh.values == std::vector{0.0, 1.0, 0.75});
    CHECK(mesh.z[1] * 1e6 == Approx(2.5));
  }
}

TEST_CASE("a density table that is ambiguous or broken names the cause") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"0;1\n1,500;2\n", "group thousands"},
      {"0;0,5\n1.000;2\n", "group thousands"},
      {"0,0,1,0\n2,5,0,5\n", "decimal point"},
      {"0,1\n1,n/a\n2,1\n", "line 2"},
      {"0,1\n1,\n2,1\n3,1\n", "line 2"},
      {"0,1\n1,-1\n", "negative"},
      {"0,1\n0,2\n1,1\n", "another value"},
      {"0,0,1\n1,0,1\n0,1,1\n", "same ones at each r"},
      {"z,n\n", "no row"},
      {"z,n\nn/a,1\n1,1\n2,1\n", "line 2"},
      {"z,n\n,1\n1,1\n2,1\n", "line 2"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(refusal_of([table = text] { parse_density_table(table); }), cause));
  }
}

}  // namespace dualwake
