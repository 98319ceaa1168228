#include <fmt/format.h>

#include "test/unit/catch.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {
namespace {

ScanPoints points_for_a_laser(const std::string& text) {
  return parse_point_table(text, {"laser", "laser.drive.a0", "laser.drive.focus",
                                  "laser.drive.waist", "grid", "grid.z_min"});
}

}  // namespace

TEST_CASE("a table of points reads the same however it was saved") {
  for (const char* text :
       {"laser.drive.a0,laser.drive.focus (um)\n2.5,10\n3,1200\n",
        "Source;shots.xlsx\n\nlaser.drive.a0;laser.drive.focus [um]\n2,5;10\n3;1200\n",
        "# laser.drive.a0,laser.drive.focus / um\n2.5,10\n#4,5\n3,1200\n",
        "# laser.drive.a0 laser.drive.focus (um)\n2.5 10\n3 1200\n",
        "# varies laser.drive.a0\nlaser.drive.a0 (-)\tlaser.drive.focus_um\n2.5\t10\n3\t1200\n",
        "laser.drive.a0,laser.drive.focus\n-,um\n2.5,10\n3,1200\n",
        "laser.drive.a0|laser.drive.focus (10 um)\n2.5|1\n3|120\n",
        ";laser.drive.a0;laser.drive.focus in um\n;2.5;10\n;3;1200\n",
        "n,laser.drive.a0,laser.drive.focus,remark\n1,2.5,10 um,\"see,\np. 2\"\n2,3,1200 um\n"}) {
    INFO(text);
    ScanPoints points;
    CHECK(refusal_of([&] { points = points_for_a_laser(text); }).empty());
    CHECK(points.keys == std::vector<std::string>{"laser.drive.a0", "laser.drive.focus"});
    CHECK(points.values == ScanPoints::Rows{{"2.5", "10 um"}, {"3", "1200 um"}});
    CHECK(points.warnings.empty());
  }
  CHECK(points_for_a_laser("grid.z_min\n-1,5 um\n").values == ScanPoints::Rows{{"-1.5 um"}});
}

TEST_CASE("labels stay with their points") {
  ScanPoints points;
  points.multiply_by(points_for_a_laser(";status;laser.drive.a0;No.\n0;1.200;2,5;#N/A\n1;b;3\n"));
  points.multiply_by(parse_vary("a.b=1,2"));
  CHECK(points.labels == std::vector<std::string>{"index", "status_label", "No."});
  CHECK(points.values.at(2) == std::vector<std::string>{"3", "1"});
  CHECK(points.label_values.at(1) == std::vector<std::string>{"0", "1.200", "#N/A"});
  CHECK(points.label_values.at(2) == std::vector<std::string>{"1", "b", ""});
}

TEST_CASE("points that resemble a summary by chance stay points") {
  CHECK(points_for_a_laser("laser.drive.a0,laser.drive.focus\n0,0\n1,10\n2,20\n3,30\n")
            .values.size() == 4);
  CHECK(points_for_a_laser("case,laser.drive.a0\nlow,1\nmean,2\nsum frequency,3\n").values.size() ==
        3);
}

TEST_CASE("a table of points that is ambiguous or broken names the cause") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"laser.drive.a0;laser.drive.focus (um)\n2,5;0,5\n1,25;1.200\n",
       "line 3: the point in '1.200'"},
      {"laser.drive.a0;laser.drive.focus\n2;1,500 um\n", "group thousands"},
      {"laser.drive.a0,shot\n2,1\n#N/A,2\n", "line 3: '#N/A'"},
      {"shot,laser.drive.a0\n1,#DIV/0!\n", "spreadsheet"},
      {"laser.drive.a0\n2\n#REF!\n", "line 3"},
      {"shot,laser.drive.a0\n#17,2\n18,3\n", "comment or a label"},
      {"shot,laser.drive.a0\n17,2,5\n", "decimal point"},
      {"shot,laser.drive.a0\n17\n", "has none"},
      {"laser_drive_a0,laser.drive.focus\n2,0\n", "did you mean 'laser.drive.a0'"},
      {"Laser.Drive.A0,laser.drive.focus\n2,0\n", "did you mean 'laser.drive.a0'"},
      {"laser.drive.a0,laser drive focus (um)\n2,0\n", "did you mean 'laser.drive.focus'"},
      {"laser.drive.a0,laser.drive.focus furlongs\n2,0\n", "unknown unit"},
      {"shot,laser.drive.a0\na,1\nb,2\nTotal,3\n", "line 4: 'Total' marks a summary"},
      {"laser.drive.a0;shot\n1;a\n2;b\n1,5;MEAN:\n3;c\n", "line 4: 'MEAN:'"},
      {"laser.drive.a0,laser.drive.focus (um)\n1,5\n2,5\n2.5,20\n5.5,30\n",
       "line 5: this row holds the sums"},
      {"shot,a0\n1,2\n", "did you mean 'laser.drive.a0'"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(refusal_of([table = text] { points_for_a_laser(table); }), cause));
  }
  for (const char* label : {"waist (um)", "w0", "laser waist"}) {
    const auto warnings =
        points_for_a_laser(fmt::format("laser.drive.a0,{}\n2,3\n", label)).warnings;
    REQUIRE(warnings.size() == 1);
    CHECK(mentions(warnings.front(), "did you mean 'laser.drive.waist'"));
  }
}

}  // namespace dualwake
