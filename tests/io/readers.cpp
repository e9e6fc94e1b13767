// Files as people save them.
#include <algorithm>
#include <cmath>
#include <random>

#include "harness/catch.hpp"
#include "io/particles.hpp"

namespace shiftless::tests {
namespace {

using namespace std::string_literals;

struct File {
  std::string name, bytes;
};

io::Particles parse(const File& file, const io::Request& request = {}) {
  return io::parse_particles(file.bytes, file.name, request);
}

std::string utf16(const std::string& text, bool little_endian) {
  std::string bytes;
  for (const char c : text) bytes += little_endian ? std::string{c, 0} : std::string{0, c};
  return bytes;
}

template <class Real>
std::string npy(const std::string& fields, const std::vector<Real>& values,
                bool big_endian = false) {
  const std::string header = "{" + fields + "}\n";
  std::string bytes = "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header;
  for (const Real value : values) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    if (big_endian) std::reverse(bytes.end() - sizeof value, bytes.end());
  }
  return bytes;
}

const std::string plain = "1.5 -2 3 0.25\n4 5 -600 -1\n";
const std::string dump_start =
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp ff pp\n0 8\n-4 4\n-1024 0\n";
const std::string extended =
    "2\nLattice=\"8 0 0 0 9 0 0 0 10\" Properties=species:S:1:pos:R:3:initial_charges:R:1 pbc=\"T "
    "F T\"\n"
    "Na 1.5 -2 3 0.25\nCl 4 5 -600 -1\n";

/// All hold the same two particles.
std::vector<File> good_files() {
  return {{"plain", plain},
          {"no final line end", "1.5 -2 3 0.25\n4 5 -600 -1"},
          {"mark", "\xEF\xBB\xBF" + plain},
          {"UTF-16", "\xFF\xFE" + utf16(plain, true)},
          {"UTF-16, big end", "\xFE\xFF" + utf16(plain, false)},
          {"UTF-16, unmarked", utf16(plain, true)},
          {"CRLF", "x,y,z,q\r\n1.5,-2,3,0.25\r\n4,5,-600,-1\r\n"},
          {"CR", "1.5\t-2\t3\t0.25\r4\t5\t-600\t-1\r"},
          {"padded", "  1.5 ,  -2 , +3 , .25 ,\n4., 5, -6e2, -1,\n"},
          {"aligned by tabs", "x\t\ty\tz\tq\n1.5\t-2\t\t3\t0.25\n4\t5\t-600\t-1\n"},
          {"decimal commas", "sep=;\nX;Y;Z;Charge\n1,5;-2;3;0,250\n;;;\n4;5;-600;-1\n"},
          {"quoted",
           "\"x\",\"y\",\"z\",\"m\",\"note\"\n\"1,5\",\"-2\",3,\"0,25\",\"a, "
           "\"\"b\"\"\nc\"\n4,5,-600,-1,\n"},
          {"comments", "# made by a script\n\n1.5 -2 3 0.25 # first\n% second\n4 5 -600 -1\n\n"},
          {"title",
           "Run 7, x and y swapped\n\nname,MASS,z (m),y (m),x (m)\nion "
           "#1,0.25,3,-2,1.5\n,-1,-600,5,4\n"},
          {"header in a comment", "# q x y z\n0.25,1.5,-2,3\n-1,4,5,-600\n"},
          {"Fortran",
           "0.15D+01 -2.0d0 3 2.5D-01\n4 5 -6.0D+02 \xE2\x88\x92"
           "1\n"},
          {"a.pqr",
           "REMARK two\nATOM 1 N ALA 1 1.5 -2.0 3.0 0.25 1.8\nTER\nHETATM10000 O HOH B 2 4.0 5.0 "
           "-600.0 -1.0 1.5 O\nEND\n"},
          {"touching",
           "ATOM      1  N   ALA A1000       1.500  -2.000   3.000  0.2500 1.8240\n"
           "ATOM      2  N   ALA A1001       4.0000005.000-600.000-1.0000 1.8240\n"},
          {"extended", extended},
          {"a.xyz", "2\n\nNa 1.5 -2 3 0.25\nCl 4 5 -600 -1\n"},
          {"dump", dump_start + "ITEM: ATOMS id q xu yu zu\n2 0.25 1.5 -2 3\n1 -1 4 5 -600\n"},
          {"scaled",
           dump_start +
               "ITEM: ATOMS xs ys zs q\n0.1875 0.25 1.0029296875 0.25\n0.5 1.125 0.4140625 -1\n"},
          {"a.npy", npy<double>("'descr': '<f8', 'fortran_order': False, 'shape': (2, 4), ",
                                {1.5, -2, 3, 0.25, 4, 5, -600, -1})},
          {"b.npy", npy<float>("'descr': '>f4', 'fortran_order': True, 'shape': (2, 4), ",
                               {1.5, 4, -2, 5, 3, -600, 0.25, -1}, true)}};
}

TEST_CASE("Every way to save two particles reads the same", "[io][small]") {
  for (const File& file : good_files()) {
    CAPTURE(file.name);
    CHECK(parse(file).coordinates == std::vector<double>{1.5, -2, 3, 4, 5, -600});
    CHECK(parse(file).charges == std::vector<double>{0.25, -1});
    CHECK(parse(file, {3, false, {}}).coordinates == parse(file).coordinates);
  }
}

using Vectors = std::array<std::array<double, 3>, 3>;

TEST_CASE("Tilted boxes of LAMMPS", "[io][small]") {
  const std::string start = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS ";
  const std::string box = GENERATE("xy xz yz pp pp pp\n-1 10 1\n2 9 -2\n3 7 1\n",
                                   "abc origin pp pp pp\n8 0 0 1\n1 6 0 2\n-2 1 4 3\n");
  const auto dump = parse({"", start + box + "ITEM: ATOMS xs ys zs q\n0.5 0.25 1 1\n"});
  CHECK(dump.cell.value().vectors == Vectors{{{8, 0, 0}, {1, 6, 0}, {-2, 1, 4}}});
  CHECK(dump.coordinates == std::vector<double>{3.25, 4.5, 7});
  CHECK(refusal<io::FileError>([&] {
          parse({"", start + box + "ITEM: ATOMS xs y zs q\n0.5 0.25 1 1\n"});
        }) == Mention{"all coordinates must be scaled"});
}

TEST_CASE("Cells, planes, targets and chosen columns", "[io][small]") {
  CHECK(parse({"", extended}).cell.value().vectors == Vectors{{{8, 0, 0}, {0, 9, 0}, {0, 0, 10}}});
  CHECK(parse({"", extended}).cell.value().periodic == std::array{true, false, true});
  const auto dump =
      parse({"", dump_start + "ITEM: ATOMS x y z q\n1 2 3 4\n1 2 3 4\n"}).cell.value();
  CHECK(dump.vectors == Vectors{{{8, 0, 0}, {0, 8, 0}, {0, 0, 1024}}});
  CHECK(dump.periodic == std::array{true, false, true});
  CHECK(parse({"t", "0\nLattice=\"1 0 0 1 1 0 0 0 1\"\n"}, {3, false, {}}).cell.value().vectors ==
        Vectors{{{1, 0, 0}, {1, 1, 0}, {0, 0, 1}}});
  CHECK(parse({"", "1 2 3\n"}, {2, true, {}}).charges == std::vector<double>{3});
  CHECK(parse({"", "1 2 3\n"}, {3, false, {}}).coordinates == std::vector<double>{1, 2, 3});
  CHECK(parse({"", "x y z q m\n1 2 3 4 5\n"}, {3, true, "M"}).charges == std::vector<double>{5});
  CHECK(parse({"", "x,y,z,q\n"}).charges.empty());
  CHECK(refusal<io::FileError>([] {
          parse({"f", "x y z q\n1 2 3 4\n"}, {2, true, {}});
        }) == Mention{"f:2: z is not zero"});
}

TEST_CASE("What is broken or ambiguous is refused with its place", "[io][small]") {
  const std::string f8 = "'descr': '<f8', 'fortran_order': False, 'shape': ";
  const std::vector<std::pair<File, std::string>> cases{
      {{"f", plain + "1 2 3\n"}, "f:3: expected 4 columns, found 3"},
      {{"f", plain + "1 2 3 4 5\n"}, "f:3: expected 4 columns, found 5"},
      {{"f", "1 2 O 4\n" + plain}, "f:1: '1 2 O 4' is neither"},
      {{"f", "1 2 3 4 5\n"}, "f:1: expected the columns x y z q, found 5"},
      {{"f", plain + "1 2 nan 4\n"}, "f:3: 'nan' is not a finite"},
      {{"f", plain + "1 2 1e999 4\n"}, "f:3: '1e999' is not a finite"},
      {{"f", "x,y,z,q\n1,,3,4\n"}, "f:2: a value is missing"},
      {{"f", "x,y,z,q\n#N/A,2,3,4\n"}, "f:2: '#N/A' is not a number"},
      {{"f", "x,y,z,q\n1,2,3,4\nx,y,z,q\n"}, "f:3: 'x' is not a number"},
      {{"f", "x,y,z,q\n1,2,3,\"4\n"}, "f:2: a quote is never closed"},
      {{"f", "x y z q mass\n"}, "f:1: the columns 'q' and 'mass' could both be meant"},
      {{"f", "x y z w\n"}, "f:1: there is no column called q"},
      {{"f", "x (m),y (m),z (mm),q\n"}, "different units"},
      {{"f", "1,234\t2\t3\t4\n"}, "f:1: the comma in '1,234' could mark"},
      {{"f", "1.234;2,5;3;4\n"}, "both points and commas"},
      {{"f", "\xFF\xFE" + utf16(plain, true) + "1"}, "f:3: the text is broken"},
      {{"f", plain + "\0\0"s}, "f:3: there is a zero byte"},
      {{"f.pqr", "ATOM 1 N ALA A 1 1.5 -2.0 3.0 0.25\n"}, "f.pqr:1: an atom must end"},
      {{"f.pqr", "ATOM 1 N ALA 1 1.5 -2.0 3.0 0.25 1\nATM 2\n"}, "f.pqr:2: 'ATM 2' is no record"},
      {{"f.pqr", "ATOM 1 N A 1 1 2 3 4 5\nENDMDL\nATOM 1 N A 1 1 2 3 4 5\n"},
       "f.pqr:3: a second model"},
      {{"f", extended + extended}, "f:5: the header claims 2 atoms, but the file goes on"},
      {{"f.xyz", "99999999999999\n\nH 1 2 3 4\n"}, "too short"},
      {{"f", dump_start}, "ends before ITEM: ATOMS"},
      {{"f.npy", plain}, "no .npy file"},
      {{"f", npy<double>(f8 + "(4611686018427387904, 4)", {})}, "does not fit the 0 bytes"},
      {{"f", npy<double>(f8 + "(1, 3)", {1, 2, 3})}, "expected 4 columns, found 3"},
      {{"f", npy<double>(f8 + "(1, 4)", {1, 2, NAN, 4})}, "[0, 2] is NaN"},
      {{"f", npy<double>("'descr': '<i8'", {})}, "the type is '<i8'"}};
  for (const auto& [file, message] : cases) {
    const File& given = file;
    CHECK(refusal<io::FileError>([&] { parse(given); }) == Mention{message});
  }
}

TEST_CASE("Damaged files are read or refused, and nothing else", "[io][small]") {
  std::mt19937 random(1);
  const std::string spice = "\n\r\t ,;\"#-+.0919eD:=()\0\xFF"s;
  int refused = 0;
  for (const File& good : good_files()) {
    for (int round = 0; round < 1000; ++round) {
      File file = good;
      for (int change = 0; change <= round % 3 && !file.bytes.empty(); ++change) {
        file.bytes.replace(random() % file.bytes.size(), random() % 3, random() % 3,
                           spice[random() % spice.size()]);
      }
      if (round % 10 == 0) file.bytes.resize(random() % (file.bytes.size() + 1));
      try {
        const io::Particles particles = parse(file);
        const auto is_finite = [](double x) { return std::isfinite(x); };
        if (particles.coordinates.size() != 3 * particles.charges.size() ||
            !std::all_of(particles.coordinates.begin(), particles.coordinates.end(), is_finite)) {
          FAIL(file.bytes);
        }
      } catch (const io::FileError&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 1000);
}

}  // namespace
}  // namespace shiftless::tests
