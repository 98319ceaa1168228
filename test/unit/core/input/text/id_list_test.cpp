#include "core/input/text/readers.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("ids read the same in any layout") {
  for (const char* text :
       {"12\n15\n1234\n", "id\n1234\n12\n15\n12\n", "12 15 1234", "12,15,1234\n",
        "[12, 15,\n 1234]\n", "ids = [12, 15, 1234]", "array([  12,   15, 1234], dtype=uint64)",
        "[np.uint64(12), np.uint64(15), np.uint64(1234)]", "# the best 3\n12 # top 1\n15#x\n1234\n",
        "1.200000000000000000e+01\n15.0\n1.234e+03\n", "Run 7\nid\n12\n15\n1234\n",
        "# particle ids\n12 15\n1234 12\n", ",id\n0,12\n1,15\n2,1234\n",
        "energy (MeV);Particle ID;note\n20,5;12;a\n31;15\n40;1234;#N/A\n",
        "id,energy\n12,\n15,31\n1234,40\n", "# id energy\n12 20\n15 31\n1234 40\n",
        "\"id\"\n\"12\"\n\"15\"\n\"1234\"\n"}) {
    INFO(text);
    IdList list;
    CHECK(refusal_of([&] { list = parse_id_list(text); }).empty());
    CHECK(list.ids == std::vector<std::uint64_t>{12, 15, 1234});
    CHECK(list.findings.warnings.empty());
  }
  CHECK(parse_id_list("18446744073709551615").ids.front() == ~std::uint64_t{0});
}

TEST_CASE("what is no list of ids is refused with its line") {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"12\n#N/A\n15\n", "line 2: '#N/A' is a spreadsheet"},
      {"#REF!\n15\n", "line 1"},
      {"12,#DIV/0!\n", "spreadsheet"},
      {"id,note\n12,a\n#N/A,b\n", "line 3"},
      {"12\n1.5\n", "line 2"},
      {"12\n-3\n", "no id"},
      {"12\nend\n", "no id"},
      {"12\n1,034,567\n", "groups thousands"},
      {"12\n\"1,234\"\n", "groups thousands"},
      {"1.23457E+11\n", "rounded"},
      {",0\n0,12\n1,15\n2,17\n", "counts the rows"},
      {"tag,energy\n12,20\n15,31\n", "none is headed 'id'"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK(mentions(refusal_of([list = text] { parse_id_list(list); }), cause));
  }
  CHECK(parse_id_list("1,234\n5,678\n").findings.warnings.size() == 1);
}

}  // namespace dualwake
