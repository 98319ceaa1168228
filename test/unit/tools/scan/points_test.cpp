#include "tools/scan/points.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("lists, ranges and tables of scan points") {
  using Values = std::vector<std::vector<std::string>>;
  CHECK(parse_vary("a.b=0:30um:3, 1mm").values == Values{{"0 um"}, {"15 um"}, {"30 um"}, {"1mm"}});
  CHECK(parse_vary("a.b=[1,1,4],[2,2,8]").values == Values{{"[1,1,4]"}, {"[2,2,8]"}});
  CHECK(parse_vary("a.b=z>1?2:3").values == Values{{"z>1?2:3"}});
  CHECK(parse_point_table("a.b [fs]\tc.d\n1,5\tx\n").values == Values{{"1.5 fs", "x"}});
  CHECK(mentions(refusal_of([] { parse_vary("a.b=1:2"); }), "FIRST:LAST:COUNT"));
  CHECK(mentions(refusal_of([] { parse_vary("a.b=1fs:2um:3"); }), "units of one kind"));
  CHECK(mentions(refusal_of([] { parse_vary("a.b=1:2:1e9"); }), "limit"));
  CHECK(mentions(refusal_of([] { parse_point_table("a.b;c.d\n1,500;2\n"); }), "thousands"));
}

}  // namespace dualwake
