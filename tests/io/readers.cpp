// Files as people save them.
#include <zlib.h>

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
  return io::Frames(file.bytes, file.name, request).read();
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

std::string gzip(const std::string& bytes) {
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();

  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

const std::string plain = "1.5 -2 3 0.25\n4 5 -600 -1\n";
const std::string dump_start =
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp ff pp\n0 8\n-4 4\n-1024 0\n";
const std::string extended =
    "2\nLattice=\"8 0 0 0 9 0 0 0 10\" Properties=species:S:1:pos:R:3:initial_charges:R:1 pbc=\"T "
    "F T\"\n"
    "Na 1.5 -2 3 0.25\nCl 4 5 -600 -1\n";

const std::string data_start =
    "Title\n\n2 atoms\n1 atom types\n0 8 xlo xhi\n-4 5 ylo yhi\n0 10 zlo zhi\n";
const std::string pdb =
    "CRYST1   10.000   10.000   10.000  90.00  90.00  90.00 P 1           1\n"
    "ATOM      1  N   GLY A   1       1.500  -2.000   3.000  1.00 20.00           N\n"
    "HETATM    2  O   HOH A   2       4.000   5.000-600.000  0.50100.00           O\n";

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
          {"units apart", "x [km / s] y [km / s] z [km / s] q (e)\n" + plain},
          {"units in a comment", "# m (kg) x (m) y (m) z (m)\n0.25 1.5 -2 3\n-1 4 5 -600\n"},
          {"units of another name", "# x (m) y (m) z (m) weight (N)\n" + plain},
          {"R", "\"q\" \"x\" \"y\" \"z\"\n\"a\" 0.25 1.5 -2 3\n\"b\" -1 4 5 -600\n"},
          {"a row put aside", "name,x,y,z,q\n\"#1\",1.5,-2,3,0.25\n# c,1,1,1,1\nb,4,5,-600,-1\n"},
          {"numbers and masses",
           "2\nProperties=Z:I:1:pos:R:3:masses:R:1:charge:R:1\n11 1.5 -2 3 23 0.25\n17 4 5 -600 35 "
           "-1\n"},
          {"a.xyz.gz", gzip("2\n7\nNa 1.5 -2 3 0.25\n") + gzip("Cl 4 5 -600 -1\n")},
          {"data", data_start + "\nMasses\n\n1 12\n\nAtoms # full\n\n2 1 1 0.25 1.5 -2 3 0 0 1 # "
                                "C\n1 1 1 -1 4 5 -600 0 0 0\n\nBonds\n\n1 1 1 2\n"},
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

TEST_CASE("Every spelling of a comment line gives the same cell", "[io][small]") {
  const std::string line =
      GENERATE(R"(Lattice=[[8, 0, 0], [0, 9, 0], [0, 0, 10]] pbc=[T, F, T])",
               R"(lattice = {8 0 0 0 9 0 0 0 1d1}  "pbc" = 'True false TRUE')",
               R"(a="\" pbc=\"F F F\" \\" Lattice=[8, 9, 10] b=["]", "pbc=F"] pbc="T F T" it's)",
               R"(a='say "pbc=F' flag Lattice='8 0 0 0 9 0 0 0 10' b=Bob's pbc={T F T})");
  CAPTURE(line);
  const io::FileCell cell = parse({"", "1\n" + line + "\nH 0 0 0 1\n"}).cell.value();
  CHECK(cell.vectors == Vectors{{{8, 0, 0}, {0, 9, 0}, {0, 0, 10}}});
  CHECK(cell.periodic == std::array{true, false, true});
}

TEST_CASE("Frames are counted from either end", "[io][small]") {
  const std::string dump = dump_start + "ITEM: ATOMS x y z q\n1 2 3 4\n1 2 3 ";
  const std::string model = "MODEL\nATOM 1 N A 1 1 2 3 4 5\nATOM 2 N A 1 1 2 3 ";
  const std::vector<File> files{File{"a.xyz", "1\n1\nH 0 0 0 7\n2\n\nH 0 0 0 1\nH 1 1 1 8\n\n"},
                                File{"", dump + "7\n" + dump + "8\n"},
                                File{"", model + "7 1\nENDMDL\n" + model + "8 1\nENDMDL\n"}};
  for (const File& file : files) {
    const io::Frames frames(file.bytes, file.name, {});
    CHECK(frames.size() == 2);
    CHECK(frames.read(0).charges.back() == 7);
    CHECK(frames.read(-1).charges.back() == 8);
    CHECK(refusal<io::FileError>([&] { (void)frames.read(2); }) == Mention{"no frame 2"});
  }
}

TEST_CASE("Columns by position, labels, integers, and PDB as targets", "[io][small]") {
  io::Request request;
  request.positions = {3, 4, 5, 2};
  request.labels = {{"1"}};
  for (const char* header : {"", "who,w,a,b,c,v\n"}) {
    const auto picked = parse({"", header + "\"a \"\"b\"\"\",7,1,2,3,9\n"s}, request);
    CHECK(picked.coordinates == std::vector<double>{1, 2, 3});
    CHECK(picked.charges == std::vector<double>{7});
    CHECK(picked.labels.at(0) == std::vector<std::string>{"a \"b\""});
    CHECK(picked.columns == Mention{"charges from column 2"});
  }
  const auto whole =
      parse({"", npy<std::int16_t>("'descr': '>i2', 'fortran_order': False, 'shape': (1, 4)",
                                   {1, -2, 300, 4}, true)});
  CHECK(whole.coordinates == std::vector<double>{1, -2, 300});
  CHECK(parse({"", pdb}, {3, false}).coordinates == std::vector<double>{1.5, -2, 3, 4, 5, -600});
  CHECK(
      parse({"", data_start + "1 2 3 xy xz yz\nAtoms # atomic\n1 1 0 0 0\n2 1 0 0 0\n"}, {3, false})
          .cell.value()
          .vectors == Vectors{{{8, 0, 0}, {1, 9, 0}, {2, 3, 10}}});
}

TEST_CASE("What may be a mistake is read with a warning", "[io][small]") {
  const std::string atom = "ATOM 1 N A 1 1 2 3 4 5\n";
  CHECK(parse({"", atom + "END\n" + atom}).warnings.at(0) == Mention{"atoms follow END"});
  CHECK(parse({"", "n,x,y,z,q\nSum,1,2,3,4\n"}).warnings.at(0) == Mention{"'Sum' counts as"});
  CHECK(parse({"a.pqr", pdb.substr(0, pdb.find("HETATM"))}).warnings.at(0) ==
        Mention{"looks like PDB"});
  CHECK(parse({"", dump_start + "ITEM: ATOMS xu y z mass\n1 2 3 4\n1 2 3 4\n"}).columns ==
        "positions from 'xu', 'y', 'z'; masses from 'mass'");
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
      {{"f.pqr", "ATOM 1 N A 1 1 2 3 4 5\nENDMDL\nATOM 1 N A 1 1 2 3 4 5\n"}, "has 2 frames"},
      {{"f", extended + "K 1 2 3 4\n"}, "f:5: the header claims 2 atoms, but the list goes on"},
      {{"f.xyz", ""}, "the file is empty"},
      {{"f.lammpstrj", "\n"}, "the file is empty"},
      {{"f.ent", pdb}, "a PDB file has no charges"},
      {{"f", "x y z mass bader_charge\n"}, "'bader_charge' and 'mass' could both be meant"},
      {{"f", "# m rx ry rz\n" + plain}, "f:1: this comment puts 'm' among the coordinates"},
      {{"f", "0;1;2;3\n0.5;1.0;2.0;1.0\n"}, "or a header of pandas"},
      {{"f", "id x y z q\n1 1 1 1 1\n%2 2 2 2 2\n"},
       "f:3: '%2 2 2 2 2' could be a comment or a row"},
      {{"f.xyz", "0\nLattice=\"1 2 3\" a=\"b pbc=F\n"}, "never closed, and hides pbc"},
      {{"f.xyz", "0\npbc=T Lattice=[1,2,3] pbc=F\n"}, "pbc is given twice"},
      {{"f", data_start + "Atoms\n\n1 1 1 0 0 0\n"}, "the atom style is not given"},
      {{"f", data_start + "Atoms # charge\n\n1 1 1 0 0 0\n"}, "claims 2 atoms, but there are 1"},
      {{"f", gzip(plain).substr(0, 30)}, "broken or cut short"},
      {{"f", gzip(plain) + "junk"}, "broken or cut short"},
      {{"f", gzip(std::string(40 << 20, ' '))}, "expands more than 200 times"},
      {{"f", plain + std::string(5 << 20, '1')}, "f:3: the line is longer than the limit"},
      {{"f", "\xFD\x37zXZ"}, "compressed"},
      {{"f", "PK\3\4"}, ".npz"},
      {{"f", extended + extended}, "f: the file has 2 frames; choose with --frame"},
      {{"f.xyz", "99999999999999\n\nH 1 2 3 4\n"}, "too short"},
      {{"f", dump_start}, "ends before ITEM: ATOMS"},
      {{"f.npy", plain}, "no .npy file"},
      {{"f", npy<double>(f8 + "(4611686018427387904, 4)", {})}, "does not fit the 0 bytes"},
      {{"f", npy<double>(f8 + "(1, 3)", {1, 2, 3})}, "the columns x y z q, found 3"},
      {{"f", npy<double>(f8 + "(1, 4)", {1, 2, NAN, 4})}, "[0, 2] is NaN"},
      {{"f", npy<double>("'descr': '<c8'", {})}, "the type is '<c8'"}};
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
