#include "core/input/text/readers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a density table reads the same however it was saved") {
  for (const char* text : {"0,0\n2.5,1\n10,0.75\n",
                           "z,n,note\n0,0,edge\n2.5,1\n10,0.75,far end\n",
                           "z;n\n0;0\n2,5;1\n10;0,75",
                           "0\t0\n\n2.5\t1\t\n10\t.75\n",
                           "  0   0\n 2.5 1\n10 7.5d-1 \n",
                           "Shot 12, 3 bar\n\nz,n\n10,0.75\n2.5,1\n0,0\n",
                           "sep=;\n;z (mm);n\n;0;0\n;0,0025;1\n;;\n;0,01;0,75\n",
                           "\"0\",\"0\"\n\"2,5\",\"1\"\n\"10\",\"0,75\"\n",
                           "# comment\ndensity,z_nm\n0,0\n1,2500\n0.75,10000\n",
                           "z,n\n(mm),(a.u.)\n0,0\n0.0025,1\n0.0025,1\n0.01,0.75\n",
                           "0\t\t0\n2.5\t1\n10\t\t\t0.75\n",
                           "0,0 # foot\n#2,9\n2.5,1\n% gap\n10,0.75\n",
                           ",z,n\n0,0,0\n1,2.5,1\n2,10,0.75\n",
                           "\"z\" \"n\"\n\"1\" 0 0\n\"2\" 2.5 1\n\"3\" 10 0.75\n",
                           "place,z,n\nfoot,0,0\ntop,2.5,1\nend,10,0.75\n",
                           "place,z,n\nfoot,0,0\n,2.5,1\nend,10,0.75\n",
                           "\"z, nm\" \"n\"\n0 0\n2500 1\n10000 0.75\n",
                           "```\nZ (\u039CM),N\n0,0\n2.5,1\n10,0.75\n```\n",
                           "z,n,n error\n0,0,0.1\n2.5,1,#N/A\n10,0.75,0.1\n",
                           "z,T,n\n0,5,0\n2.5,5,1\n10,6,0.75\n",
                           "n,position (nm)\n0,0\n1,2500\n0.75,10000\n",
                           "# radial scan\ns,z profile\n0,0\n2.5,1\n10,0.75\n",
                           "col1 value\n0 0\n2.5 1\n10 0.75\n",
                           "# Electron density (cm^-3) along the axis\n0 0\n2.5 1\n10 0.75\n",
                           "# density data\n0 0\n2.5 1\n10 0.75\n",
                           "# mode m = 0\n0 0\n2.5 1\n10 0.75\n",
                           "Density profile\n0 0\n2.5 1\n10 0.75\n",
                           "Nozzle 2 mm, 30 bar\n0,0\n2.5,1\n10,0.75\n",
                           "####\n#NOTE! smoothed\n# z scan of the jet\n0,0\n2.5,1\n10,0.75\n",
                           "2024;jet\nz (lab frame);n\n0;0\n2.5;1\n10;0.75\n",
                           "z (\u00B5m),n (cm\u207B\u00B3)\n0,0\n2.5,1\n10,0.75\n",
                           "z\tn\n\u00B5m\tcm^-3\n\tshot 12\n0\t0\n2.5\t1\n10\t0.75\n",
                           "$z$ ($\\mu$m),$n_{e}$\n0,0\n2.5,1\n10,0.75\n"}) {
    INFO(text);
    DensityTable table;
    CHECK(refusal_of([&] { table = parse_density_table(text); }).empty());
    CHECK(table.mesh.values == std::vector{0.0, 1.0, 0.75});
    if (table.mesh.z.size() == 3) CHECK(table.mesh.z[1] * 1e6 == Approx(2.5));
    CHECK(table.findings.warnings.empty());
  }
}

TEST_CASE("a header's unit is found in every usual spelling and place") {
  for (const char* z :
       {"z (mm)",         "z(mm)",       "z [mm]",     "z{mm}",        "z_mm",
        "Z_MM",           "z-mm",        "zmm",        "z/mm",         "z / mm",
        "z mm",           "z in mm",     "z_in_mm",    "z (in mm)",    "z (millimetres)",
        "z_millimeter",   "z (10^-3 m)", "z [1e-3 m]", "z (x1000 um)", "position (mm)",
        "z position (mm)"}) {
    for (const char* value : {"n", "n (cm^-3)", "electron density [1e18 cm-3]", "n_e/cm3"}) {
      for (const char* form :
           {"{},{}\n0,1\n2,3\n", "# {},{}\n0,1\n2,3\n", "{} {}\n0 1\n2 3\n", "#{}  {}\n0 1\n2 3\n",
            "% {}, {}\n0\t1\n2\t3\n", "# columns: {}; {}\n# smoothed\n0 1\n2 3\n",
            "{1};{0}\n1;0\n3;2\n"}) {
        const std::string text = fmt::format(fmt::runtime(form), z, value);
        INFO(text);
        ProfileMesh mesh{{0, 0}, {}, {}};
        CHECK(refusal_of([&] { mesh = parse_density_table(text).mesh; }).empty());
        CHECK(mesh.z[1] == Approx(2e-3));
      }
    }
  }
  for (const char* above :
       {"# lengths in mm\n", "# units: mm\nz,n\n", "# z is in mm\n# n is relative\n",
        "# column 1: z (mm)\n# column 2: n\n", "z,n\nmm,-\n", "z,n\n[mm],\n",
        "# z (mm) T (eV) were measured\n"}) {
    INFO(above);
    CHECK(parse_density_table(above + std::string("0,1\n2,3\n")).mesh.z[1] == Approx(2e-3));
  }
  CHECK(parse_density_table("z (px),n\n0,1\n2,3\n", {5e-6, {}}).mesh.z[1] == Approx(1e-5));
  // c / omega_p is 5.314 um at 1e18 cm^-3.
  CHECK(parse_density_table("z (c/wp),n\n0,1\n1,3\n", {{}, 1e24}).mesh.z[1] ==
        Approx(5.314e-6).epsilon(1e-4));
}

TEST_CASE("z and r are told apart in columns and in a matrix") {
  for (const char* text :
       {"0 0 1\n9 0 2\n0 4 3\n9 4 5\n", "# r z n\n0 0 1\n0 9 2\n4 0 3\n4 9 5\n",
        "x,z,n\n0,0,1\n0,9,2\n4,0,3\n4,9,5\n", "z,y,n\n0,0,1\n9,0,2\n0,4,3\n9,4,5\n",
        "n radius (nm) z (um)\n1 0 0\n2 0 9\n3 4000 0\n5 4000 9\n",
        ",r,z,n\n0,0,0,1\n1,0,9,2\n2,4,0,3\n3,4,9,5\n", ",0,4\n0,1,3\n9,2,5\n",
        "z \\ r,0,4\n0,1,3\n9,2,5\n", "z/r,0,4\n0,1,3\n9,2,5\n", "r \\ z,0,9\n0,1,2\n4,3,5\n",
        "z (mm) \\ r (um) 0 4\n0 1 3\n0.009 2 5\n", "z \\ r (nm);0;4000\n0;1;3\n9000;2;5\n"}) {
    INFO(text);
    ProfileMesh mesh{{0}, {0}, {}};
    CHECK(refusal_of([&] { mesh = parse_density_table(text).mesh; }).empty());
    CHECK(mesh.values == std::vector{1.0, 2.0, 3.0, 5.0});
    CHECK(mesh.z.back() == Approx(9e-6));
    CHECK(mesh.r.back() == Approx(4e-6));
  }
}

TEST_CASE("a density table that is ambiguous or broken names the cause") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"0;1\n1,500;2\n", "group thousands"},
      {"0;0,5\n1.000;2\n", "group thousands"},
      {"0;1\n1.200,5;2\n2000;1\n", "group thousands"},
      {"0 1\n500 1\n1 200 1\n", "group thousands"},
      {"0,0,1,0\n2,5,0,5\n", "decimal point"},
      {"z,n\n0,0,5\n2,0,5\n", "decimal point"},
      {"0,1\n1,n/a\n2,1\n", "line 2"},
      {"0,1\n1,\n2,1\n3,1\n", "line 2"},
      {"0,1\n1,-1\n", "negative"},
      {"0,1\n0,2\n1,1\n", "another value"},
      {"0,0,1\n1,0,1\n0,1,1\n", "same ones at each r"},
      {"z,n\n", "no row"},
      {"z,n\nn/a,1\n1,1\n2,1\n", "line 2"},
      {"z,n\n,1\n1,1\n2,1\n", "line 2"},
      {"z,r,n\n?,0,1\n1,2,1\n2,2,1\n", "line 2: '?,0,1' looks like a row of data"},
      {"z/r,0,4\nNaN,1,3\n5,1,1\n9,2,5\n", "line 2: 'NaN,1,3'"},
      {"z,n\nnan,nan\n1,1\n2,1\n", "line 2"},
      {"z (furlong),n\n0,1\n1,1\n", "line 1: the unit in 'z (furlong)'"},
      {"# z [px] n\n0 1\n1 1\n", "length_unit"},
      {"z/a.u.,n\n0,1\n1,1\n", "no known length"},
      {"z_inch,n\n0,1\n1,1\n", "no known length"},
      {"z,n\n(px),(cm^-3)\n0,1\n1,1\n", "no known length"},
      {"z (c/wp),n\n0,1\n1,1\n", "reference_density"},
      {"r,n\n0,1\n1,1\n", "lacks z"},
      {"z,n_He,n_N\n0,1,2\n1,1,2\n", "keep one"},
      {"z,log10(n)\n0,18\n1,19\n", "logarithm"},
      {"r/z,0,4\n0,1,3\n9,2,5\n", "what runs down"},
      {"z (mm from nozzle),n\n0,1\n1,1\n", "no known length"},
      {"z (\u00C2\u00B5m),n\n0,1\n1,1\n", "no known length"},
      {"stage (mm) corrected,n\n0,1\n1,1\n", "line 1: 'mm' is not given"},
      {"# measured along the jet, in mm steps\n0,1\n1,1\n", "line 1: 'mm' is not given"},
      {"# rings in nm\nz (mm),r,n\n0,0,1\n1,0,1\n", "not given as the unit of r"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(refusal_of([table = text] { parse_density_table(table); }), cause));
  }
}

TEST_CASE("a spreadsheet's error is refused in any row and column") {
  for (const char* error :
       {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NV", "#WERT!", "#####", "Err:502"}) {
    for (const char* form : {"z,n\n{},1\n1,1\n2,1\n", "0;1\n{};1\n2;1\n", "0,1\n{0},{0}\n",
                             "0\t1\n1\t{}\n2\t1\n", "z,n\n{0},{0}\n1,1\n2,1\n"}) {
      const std::string text = fmt::format(fmt::runtime(form), error);
      INFO(text);
      CHECK(mentions(refusal_of([&] { parse_density_table(text); }),
                     fmt::format("line 2: '{}' is a spreadsheet", error)));
    }
  }
}

TEST_CASE("a density table that may mean something else draws a warning") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"z_thing,n\n0,1\n1,1\n", "no known unit"},
      {"z,n,width (mm)\n0,1,1\n1,1,1\n", "'mm' is not given"},
      {"# r in nm\n0,0,1\n1,0,1\n", "'nm' is not given as the unit of z"},
      {"0;1\n1.200;1\n", "groups thousands"},
      {"# the density over r and z\n0 0 1\n1 0 1\n", "r before z"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(fmt::format("{}", fmt::join(parse_density_table(text).findings.warnings, "")),
                   cause));
  }
}

}  // namespace dualwake
