// The command line, run as a user would.
#include <sys/wait.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "harness/catch.hpp"
#include "io/particles.hpp"
#include "io_tests_facts.hpp"

namespace shiftless::tests {
namespace {

namespace fs = std::filesystem;

class Folder {
 public:
  Folder() : path_((fs::temp_directory_path() / "shiftless-XXXXXX").string()) {
    REQUIRE(mkdtemp(path_.data()) != nullptr);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { fs::remove_all(path_); }

  /// Returns the exit status; the two streams go to the files out and err.
  int run(const std::string& arguments, const std::string& before = "") const {
    const std::string command = "cd '" + path_ + "' && " + before + " " + build::runner + " '" +
                                build::command + "' " + arguments + " >out 2>err";
    return WEXITSTATUS(std::system(command.c_str()));  // NOLINT(cert-env33-c)
  }

  void write(const std::string& name, const std::string& text) const {
    std::ofstream(path_ + "/" + name) << text;
  }

  [[nodiscard]] std::string read(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(path_ + "/" + name).rdbuf();
    return text.str();
  }

  /// Results have four columns, as particles do.
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const {
    std::string bytes = read(name);
    if (bytes.rfind("potential", 0) == 0) bytes.erase(0, bytes.find('\n'));
    io::Particles table = io::Frames(bytes, name, {}).read();
    table.coordinates.insert(table.coordinates.end(), table.charges.begin(), table.charges.end());
    return table.coordinates;
  }

  [[nodiscard]] std::ptrdiff_t files() const {
    return std::distance(fs::directory_iterator(path_), {});
  }

 private:
  std::string path_;
};

TEST_CASE("Results go to standard output, and the summary beside it", "[cli]") {
  const Folder folder;
  folder.write("pair", "0 0 0 1\n0 0 2 -4\n");
  folder.write("probe", "0 0 4\n");
  CHECK(folder.run("eval -", "cat pair | LC_ALL=de_DE.UTF-8") == 0);
  CHECK(folder.read("out") == "potential,gx,gy,gz\n-2,0,0,-1\n0.5,0,0,-0.25\n");
  CHECK(folder.read("err") == Mention{"energy   -2\n"});
  CHECK(folder.run("eval pair --targets probe") == 0);
  CHECK(folder.read("out") == "potential,gx,gy,gz\n-1.75,0,0,0.9375\n");
  CHECK(folder.run("eval - --dim 2 --kernel log", "printf '0 0 3\\n1 0 0' |") == 0);
  CHECK(folder.read("out") == "potential,gx,gy\n0,0,0\n0,-3,0\n");
  CHECK(folder.run("eval pair -o view.vtk") == 0);
  CHECK(folder.read("view.vtk") ==
        Mention{"POINT_DATA 2\nSCALARS potential double 1\nLOOKUP_TABLE default\n\xC0"});
}

TEST_CASE("Generate, evaluate, check and report", "[cli]") {
  const Folder folder;
  REQUIRE(folder.run("generate plummer 20000 -o in.npy") == 0);
  CHECK(folder.run("eval in.npy --tol 1e-3 --check 100 --report r.json -o a.npy") == 0);
  CHECK(folder.read("err") == Mention{"check    passed"});
  CHECK(folder.read("err").find('\r') == std::string::npos);
  const auto report = nlohmann::json::parse(folder.read("r.json"));
  for (const char* key :
       {"plan_s", "set_points_s", "evaluate_s", "order", "span", "leaf_size", "ranks"})
    CHECK(report.at(key) > 0);
  CHECK(report.at("phases").at("interact_s") > 0);
  CHECK(report.at("check").at("potential_error") > 1e-6);

  REQUIRE(folder.run("generate plummer 2e4 -o in.csv") == 0);
  CHECK(folder.run("eval in.csv --tol 1e-3 -o b.csv") == 0);
  CHECK(folder.numbers("b.csv") == folder.numbers("a.npy"));
  CHECK(folder.run("eval in.npy --tol 1e-3 --kernel softened:1e-9 --check 50 -o a.npy") == 0);
}

TEST_CASE("A file's cell is used, and a failed check has its own status", "[cli]") {
  const Folder folder;
  folder.write("chain.xyz",
               "2\nLattice=\"9 0 0 0 9 0 0 0 2\" pbc=\"F F T\"\nNa 0 0 0 1\nCl 0 0 1 -1\n");
  CHECK(folder.run("eval chain.xyz --tol 1e-5") == 0);
  CHECK(std::abs(folder.numbers("out")[0] + 2 * std::log(2.0)) < 2e-5);
  CHECK(folder.run("eval chain.xyz --periodic none") == 0);
  CHECK(folder.numbers("out")[0] == -1);
  // The tolerance is over all targets, of which the first outweighs the faint one that is checked.
  std::string probes = "0.1 0 0\n";
  for (int i = 0; i < 50; ++i) probes += "4 4 0\n";
  folder.write("probes", probes);
  CHECK(folder.run("eval chain.xyz --targets probes --kernel yukawa:30 --periodic xyz --leaf-size "
                   "8 --check 1") == 1);
  CHECK(folder.read("err") == Mention{"FAILED"});
}

TEST_CASE("A tilted cell comes from the file or from nine numbers", "[cli]") {
  const Folder folder;
  folder.write("salt.xyz", "2\nLattice=\"0 1 1 1 0 1 1 1 0\"\nNa 0 0 0 1\nCl 1 0 0 -1\n");
  CHECK(folder.run("eval salt.xyz --tol 1e-12 --check 2") == 0);
  CHECK(std::abs(folder.numbers("out")[0] + 1.7475645946331822) < 1e-12);
  CHECK(folder.read("err") == Mention{"against Ewald's sum"});
  CHECK(folder.run("eval salt.xyz --cell 0,1,1,2,0,0,1,1,0 --periodic y") == 0);
  CHECK(std::abs(folder.numbers("out")[0] + 2 * std::log(2.0)) < 1e-6);
  folder.write("lone", "0.1 0.2 0.3 1\n");
  CHECK(folder.run("eval lone --cell 1,0,0,0,1,0,3,2,1 --leaf-size 8 --check 1") == 0);
}

TEST_CASE("Bad input has status 2, and leaves the output as it was", "[cli]") {
  const Folder folder;
  folder.write("good", "0 0 0 1\n0 0 2 -4\n");
  folder.write("bad", "0 0 0 1\n0 zero 2 -4\n");
  folder.write("result", "precious");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"bad", "bad:2: 'zero' is not a number"},
      {"missing", "missing: No such file"},
      {"good --tol 1e-13", "tolerance is 1e-13"},
      {"good --kernel yukawa", "--kernel is 'yukawa'"},
      {"good --kernel log", "needs --dim 2"},
      {"good --cell 1,2", "--cell is '1,2'"},
      {"good --periodic z", "needs --cell"},
      {"good --cell 1,0,0,0,1,0,1,1,0", "lie in one plane"},
      {"good --report nowhere/r.json", "nowhere/r.json: cannot write"},
      {"result", "would be overwritten"},
      {"good --check 0", "--check"}};
  for (const auto& [arguments, message] : cases) {
    CHECK(folder.run("eval " + arguments + " -o result") == 2);
    CHECK(folder.read("err") == Mention{message});
  }
  CHECK(folder.run("generate cube 10000 -o result", "ulimit -f 20 &&") == 2);
  CHECK(folder.read("result") == "precious");
  CHECK(folder.files() == 5);
}

TEST_CASE("Under mpirun the command writes the same file", "[launcher]") {
  const std::string launcher = build::launcher;
  const Folder folder;
  REQUIRE(folder.run("generate clusters 20000 -o in.npy") == 0);
  REQUIRE(folder.run("eval in.npy --tol 1e-4 -o one.npy") == 0);
  REQUIRE(folder.run("eval in.npy --tol 1e-4 --check 200 --report r.json -o three.npy",
                     launcher + " 3") == 0);
  CHECK(nlohmann::json::parse(folder.read("r.json")).at("ranks") == 3);
  const std::vector<double> one = folder.numbers("one.npy");
  const std::vector<double> three = folder.numbers("three.npy");
  double difference = 0;
  double norm = 0;
  for (std::size_t i = 0; i < one.size(); ++i) {
    difference = std::hypot(difference, three.at(i) - one[i]);
    norm = std::hypot(norm, one[i]);
  }
  CHECK(difference <= 2e-4 * norm);
  CHECK(folder.run("eval missing", launcher + " 2") == 2);
  CHECK(folder.read("err") == Mention{"missing: No such file"});
  // The first rank fails between two frames.
  folder.write("two.xyz", "1\n\nH 0 0 0 1\n1\n\nH 0 0 O 1\n");
  CHECK(folder.run("eval two.xyz --frame all", launcher + " 2") == 2);
}

TEST_CASE("The tasks of a farm each do their own sum", "[launcher]") {
  const std::string launcher = build::launcher;
  const Folder folder;
  folder.write("pair", "0 0 0 1\n0 0 2 -4\n");
  const std::string result = "potential,gx,gy,gz\n-2,0,0,-1\n0.5,0,0,-0.25\n";
  CHECK(folder.run("eval pair --mpi off", launcher + " 2") == 0);
  // The launcher may mix their lines.
  const std::string both = folder.read("out");
  const std::string twice = result + result;
  CHECK(std::is_permutation(both.begin(), both.end(), twice.begin(), twice.end()));
  CHECK(folder.run("eval pair --mpi on", launcher + " 2") == 0);
  CHECK(folder.read("out") == result);
  // As under PMIx alone.
  CHECK(folder.run("eval pair", launcher + " 2 env -u OMPI_COMM_WORLD_SIZE -u PMI_SIZE") == 0);
  CHECK(folder.read("out") == result);
  CHECK(folder.run("eval pair", "SLURM_STEP_NUM_TASKS=4 OMPI_MCA_pml=none") == 0);
  CHECK(folder.run("eval pair -o b", launcher + " 1 " + build::runner + " '" + build::command +
                                         "' eval pair -o a : -n 1") == 0);
  CHECK(folder.read("a") + folder.read("b") == result + result);
}

}  // namespace
}  // namespace shiftless::tests
