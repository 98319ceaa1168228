#include "core/input/openpmd/file.hpp"

#include "test/unit/catch.hpp"

namespace dualwake::openpmd {

TEST_CASE("only digits stand for the iteration in a pattern") {
  CHECK(matched_number("data00000400.h5", "data%T.h5") == 400U);
  CHECK(matched_number("5%_12.h5", "5%_%06T.h5") == 12U);
  CHECK(matched_number("007", "%T") == 7U);
  for (const char* name : {"data.h5", "data-1.h5", "data1b.h5", "data1.h5.part", "old_data1.h5",
                           "data99999999999999999999.h5"}) {
    INFO(name);
    CHECK_FALSE(matched_number(name, "data%T.h5").has_value());
  }
  CHECK_FALSE(matched_number("data1.h5", "data1.h5").has_value());
}

}  // namespace dualwake::openpmd
