#include "core/io/text_file.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a byte-order mark says what a text is, and otherwise it is UTF-8 or Latin-1") {
  using namespace std::string_view_literals;
  for (const auto raw :
       {"\xC2\xB5m\n"sv, "\xB5m\r\n"sv, "\xEF\xBB\xBF\xC2\xB5m\r\n"sv, "\xC2\xB5m\r\r\n"sv,
        "\xFF\xFE\xB5\0m\0\r\0\n\0"sv, "\xFE\xFF\0\xB5\0m\0\r"sv}) {
    CHECK(decode_text(raw) == "\u00B5m\n");
  }
  // UTF-16 without a mark, half a surrogate pair, and a workbook.
  for (const auto raw : {"z\0,\0n\0"sv, "\xFF\xFE\0\xD8z\0"sv, "PK\x03\x04\x14\0"sv}) {
    CHECK(mentions(refusal_of([&] { decode_text(raw); }), "CSV UTF-8"));
  }
}

}  // namespace dualwake
