package dev.nadir.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.testing.Fuzz;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeviceTest {
  @TempDir Path root;

  private void file(String path, String text) throws IOException {
    Files.createDirectories(root.resolve(path).getParent());
    Files.writeString(root.resolve(path), text);
  }

  @Test
  void everyBundledProfileLoadsAndSaysThatItIsNotMeasured() {
    assertThat(SystemFiles.find(Path.of("device-config"), ".*").stream().map(InputFile::stem))
        .containsExactlyInAnyOrderElementsOf(DeviceProfile.BUNDLED);
    for (String name : DeviceProfile.BUNDLED) {
      assertThat(DeviceProfile.load(name))
          .extracting(DeviceProfile::measured, DeviceProfile::usesGpu)
          .containsExactly(false, !name.equals("cpu"));
      assertThat(InputFile.text(Path.of("device-config", name + ".conf")))
          .contains("not yet measured", "format = 1");
    }
    assertThatThrownBy(() -> DeviceProfile.load("orin")).hasMessageContaining("orin-nano, orin-nx");
  }

  @Test
  void aJetsonSaysWhetherItsClocksAreLockedAndWhichModeIsFaster() throws IOException {
    file("proc/device-tree/compatible", "nvidia,p3767-0005\0nvidia,tegra234");
    file(
        "etc/nvpmodel.conf", "< POWER_MODEL ID=0 NAME=15W >\n< POWER_MODEL ID=2 NAME=MAXN_SUPER >");
    file("var/lib/nvpmodel/status", "pmode:0000");
    file("sys/class/devfreq/gpu-gpc-0/min_freq", "306000000");
    file("sys/class/devfreq/gpu-gpc-0/max_freq", "612000000");
    Jetson board = Jetson.under(root).orElseThrow();
    assertThat(board.clocksLocked()).contains(false);
    assertThat(board.fasterPowerMode()).contains("MAXN_SUPER ('sudo nvpmodel -m 2')");

    file("var/lib/nvpmodel/status", "pmode:0002");
    file("sys/class/devfreq/gpu-gpc-0/min_freq", "612000000");
    assertThat(board.clocksLocked()).contains(true);
    assertThat(board.fasterPowerMode()).isEmpty();
  }

  @Test
  void aProfileInFormatOneOpensAsPeopleTypeIt() {
    assertThat(
            ProfileFile.parse(
                "mine",
                "Format: 1\n"
                    + "measured = true\n"
                    + "\tprecision = \"FP16 fp32\"  # no int8\n"
                    + "tile=1024\n"
                    + "batch = 2\n"
                    + "streams = 5\n"
                    + "workspace-mb = 99\n"
                    + "dla_core = 0\n"
                    + "cuda_graphs = false\n"))
        .isEqualTo(
            new DeviceProfile(
                "mine", true, true, List.of("fp16", "fp32"), 1024, 2, 5, 99, 0, false));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "stremas = 2|line 3: unknown key 'stremas'",
        "batch = 0|line 3: batch cannot be '0'",
        "tile = big|line 3: tile cannot be 'big'",
        "precision = fp8|line 3: precision cannot be",
        "cuda_graphs = maybe|line 3: cuda_graphs",
        "tile 512|line 3: 'tile 512' is not",
        "streams = 2|line 3: streams is set twice",
        "format = 2|upgrade Nadir"
      })
  void aMistakeIsNamedWithItsLine(String line, String message) {
    assertThatThrownBy(() -> ProfileFile.parse("mine", "# mine\nstreams = 1\n" + line))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("mine: ")
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({
    "p3767-0005, Orin, orin-nano",
    "p3767-0001, Orin, orin-nx",
    "p3701-0005, Orin, agx-orin",
    "p3834-0008, NVIDIA Thor, agx-thor",
    ", NVIDIA GeForce RTX 4060 Laptop GPU, rtx-laptop",
    ", NVIDIA GeForce RTX 3090, rtx-desktop"
  })
  void theDeviceIsDetected(String module, String gpu, String profile) throws IOException {
    file(
        "proc/device-tree/compatible",
        module == null
            ? "raspberrypi,5\0"
            : "nvidia,p3768-0000+" + module + "\0nvidia," + module + "\0nvidia,tegra234\0");
    assertThat(DeviceProfile.detect(Jetson.under(root), gpu).name()).isEqualTo(profile);
  }

  @Test
  void aJetsonsSensorsAreRead() throws IOException {
    file("proc/device-tree/compatible", "nvidia,tegra234\0");
    Jetson board = Jetson.under(root).orElseThrow();
    assertThat(List.of(board.powerMode(), board.powerW(), board.release()))
        .containsOnly(Optional.empty());
    file("etc/nv_tegra_release", "# R36 (release), REVISION: 4.3, GCID: 1");
    file("var/lib/nvpmodel/status", "pmode:0002 fmode:quiet");
    file(
        "etc/nvpmodel.conf",
        "# < POWER_MODEL ID=2 NAME=comment >\n"
            + "< POWER_MODEL ID=0 NAME=15W >\n"
            + "< POWER_MODEL ID=2 NAME=MAXN_SUPER >\n");
    file("sys/class/devfreq/17000000.gpu/device/of_node/name", "gpu\0");
    file("sys/class/devfreq/17000000.gpu/cur_freq", "612000000\n");
    file("sys/class/devfreq/15340000.vic/cur_freq", "1\n");
    for (String[] zone :
        new String[][] {{"0", "cpu-thermal", "48500"}, {"1", "cv0-thermal", "-256000"}}) {
      file("sys/devices/virtual/thermal/thermal_zone" + zone[0] + "/type", zone[1]);
      file("sys/devices/virtual/thermal/thermal_zone" + zone[0] + "/temp", zone[2]);
    }
    rail(2, "VDD_CPU_GPU_CV", 400);
    rail(3, "VDD_SOC", 200);
    rail(7, "Sum of shunt voltages", 9000);
    assertThat(board.release()).contains("36.4.3");
    assertThat(board.powerMode()).contains("MAXN_SUPER");
    assertThat(board.clocksMhz()).isEqualTo(Map.of("gpu", 612.0));
    assertThat(board.temperaturesC()).isEqualTo(Map.of("cpu-thermal", 48.5));
    assertThat(board.powerW()).contains(3.0);
    rail(1, "VDD_IN", 1000);
    assertThat(board.powerW()).contains(5.0);
  }

  private void rail(int channel, String label, int milliamps) throws IOException {
    String monitor = "sys/bus/i2c/devices/1-0040/hwmon/hwmon1/";
    file(monitor + "in" + channel + "_label", label);
    file(monitor + "in" + channel + "_input", "5000");
    file(monitor + "curr" + channel + "_input", String.valueOf(milliamps));
  }

  @Test
  void aFuzzedProfileIsReadOrRefused() throws IOException {
    file(
        "mine.conf",
        "format = 1 # the first\nprecision = int8, fp16\ntile = 512\nbatch = 2\ndla_core = none\n");
    Fuzz.run(
        root.resolve("mine.conf"), () -> DeviceProfile.load(root.resolve("mine.conf").toString()));
  }
}
