package dev.nadir.bundle;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.engine.tensorrt.StandIn;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Served;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/**
 * A bundle, as hard a place as it may be put in. It is built here from a copy that is then deleted,
 * unless {@code -Dnadir.archive} names one, such as the native image's.
 */
class BundleIT {
  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

  @TempDir static Path root;
  private static Path archive;
  private static Path home;
  private static Path link;
  private static Path work;

  @BeforeAll
  static void unpack() throws IOException {
    Needs.program("strace");
    Needs.require(
        Outcome.of(Needs.program("unshare"), "-rn", "true").code() == 0
            || (IS_ROOT && Outcome.of("unshare", "-n", "true").code() == 0),
        "network namespaces are not allowed");
    archive = Optional.ofNullable(System.getProperty("nadir.archive")).map(Path::of).orElse(null);
    if (archive == null) {
      Path clone = Files.createDirectory(root.resolve("clone"));
      Outcome.of(
              "cp",
              "-r",
              List.of(
                  "pom.xml .mvn src engines device-config docs packaging README.md CONTRIBUTING.md"
                      .split(" ")),
              clone)
          .succeeded();
      Outcome.of(Needs.program("mvn"), "-B", "-q", "-f", clone, "package", "-Pbundle").succeeded();
      Outcome.of(
              "mv",
              SystemFiles.find(clone.resolve("target"), "nadir-.*\\.(tar\\.gz|deb|sha256)"),
              root)
          .succeeded();
      TempFolder.delete(clone);
      archive = SystemFiles.find(root, ".*\\.tar\\.gz").get(0);
    }
    Path place = Files.createDirectory(root.resolve("a stick ü"));
    Outcome.of("tar", "xf", archive, "-C", place).succeeded();
    home = SystemFiles.find(place, "nadir-.*").get(0);
    link = Files.createSymbolicLink(root.resolve("link"), home.resolve("bin/nadir"));
    work = Files.createDirectory(root.resolve("work"));
    Outcome.of(
            "cp",
            Stream.of(
                    "rasters/aerial_10cm_lzw_nodata255.tif",
                    "rasters/derived_zstd_pred2.tif",
                    "rasters/drone_dji_0024.jpg",
                    "telemetry/video_h264_klv0601.ts")
                .map(Needs::shared)
                .toList(),
            work)
        .succeeded();
    Outcome.of("chmod", "-R", "a+rwX", root).succeeded();
    Outcome.of("chmod", "-R", "a-w", place).succeeded();
  }

  @AfterAll
  static void allowRemoval() {
    Outcome.of("chmod", "-R", "u+w", root);
  }

  /** As an ordinary user, with no Java, no home and no locale. */
  private static ProcessBuilder bare(List<?> wrapper, Object... arguments) {
    return new ProcessBuilder(
            Outcome.words(
                wrapper,
                IS_ROOT
                    ? List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
                    : List.of(),
                "env",
                "-i",
                "HOME=/nonexistent",
                "NADIR_NVIDIA_PATH=/nonexistent",
                link,
                Outcome.words(arguments)))
        .directory(work.toFile());
  }

  /** Runs where there is no network, and fails if it tries to reach one, or unpacks a library. */
  private static Outcome offline(Object... arguments) throws IOException {
    Path trace = root.resolve("trace");
    Outcome outcome =
        Outcome.of(
            bare(
                List.of(
                    "unshare",
                    IS_ROOT ? "-n" : "-rn",
                    "strace",
                    "-f",
                    "--seccomp-bpf",
                    "-o",
                    trace,
                    "-e",
                    "trace=connect,sendto,sendmsg,sendmmsg,openat"),
                arguments));
    assertThat(Files.readAllLines(trace))
        .anyMatch(line -> line.contains("openat"))
        .noneMatch(line -> line.matches(".*(AF_INET|\\.so\\b.*O_CREAT).*"));
    return outcome;
  }

  @Test
  void givesTheCheckoutsMaskAndPolygons() throws IOException {
    for (String image : List.of("aerial_10cm_lzw_nodata255.tif", "derived_zstd_pred2.tif")) {
      offline(
              "segment",
              image,
              "-o",
              "маска.tif",
              "--polygons",
              "p.gpkg",
              "--preview",
              "p.jpg",
              "--force")
          .succeeded();
      Cli.run(
              "segment",
              work.resolve(image),
              "-o",
              root.resolve("mask.tif"),
              "--backend",
              "cpu",
              "--force")
          .succeeded();
      assertThat(work.resolve("маска.tif")).hasSameBinaryContentAs(root.resolve("mask.tif"));
      assertThat(work.resolve("p.gpkg")).isNotEmptyFile();
    }
  }

  @Test
  void everyCommandWorksOffline() throws IOException {
    assertThat(offline("demo", "--json").json("model")).isEqualTo("dsanet32");
    assertThat(offline("bench", "--duration=0", "--iterations=2", "--warmUp=0").succeeded().out())
        .contains("Throughput");
    assertThat(offline("doctor").succeeded().out()).contains("CPU");
    assertThat(offline("models").succeeded().out()).contains("tanet50");
    assertThat(
            offline(
                    "run",
                    "video_h264_klv0601.ts",
                    "-o",
                    "flight",
                    "--masks",
                    "--video",
                    "v.mp4",
                    "--max-frames",
                    2,
                    "--json")
                .number("framesSegmented"))
        .isEqualTo(2);
    offline("run", "drone_dji_0024.jpg", "-o", "photo", "--overlap", 0).succeeded();
    assertThat(work.resolve("photo/frames.jsonl")).content().contains("latitude");
    Outcome.of(
            Needs.program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", work.resolve("key"))
        .succeeded();
    Outcome.of("chmod", "a+r", work.resolve("key")).succeeded();
    offline(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            50,
            "--frame-size",
            "256x256",
            "--warmUp",
            0,
            "-o",
            "c.json",
            "--key",
            "key")
        .succeeded();
    assertThat(
            offline("certify", "--verify", "c.json", "--key", "key.pub", "--json")
                .json("signatureChecked"))
        .isEqualTo(true);
    offline("train", "dsanet32", ".", "-o", "m.onnx").refused("training bundle");
  }

  @Test
  void serves() throws Exception {
    try (Served server =
        new Served(bare(List.of(), "serve", "--state", "state", "--data", "."), root)) {
      server.untilReady();
      assertThat(server.finish(server.start("derived_zstd_pred2.tif")).json("state"))
          .isEqualTo("done");
      assertThat(List.of("/", "/q/openapi", "/q/metrics"))
          .allMatch(path -> server.get(path).status() == 200);
    }
  }

  @Test
  @ExtendWith(StandIn.class)
  void buildsAndProfilesAPlan() {
    ProcessBuilder bench =
        new ProcessBuilder(
            Outcome.words(
                link,
                "bench",
                "--backend",
                "tensorrt",
                "--tile",
                128,
                "--duration=0",
                "--iterations=2",
                "--warmUp=0",
                "--dumpProfile"));
    bench
        .environment()
        .putAll(
            Map.of(
                "NADIR_NVIDIA_PATH",
                System.getProperty("nadir.nvidiaPath"),
                "NADIR_CACHE",
                System.getProperty("nadir.cache")));
    assertThat(Outcome.of(bench).succeeded().out()).contains("=== Profile", "stand-in");
  }

  @Test
  void isSmallAndSaysWhatItHolds() throws IOException {
    assertThat(Files.size(archive)).isLessThan(200_000_000);
    Outcome.of(
            new ProcessBuilder("sha256sum", "--quiet", "-c", "SHA256SUMS").directory(home.toFile()))
        .succeeded();
    assertThat(home.resolve("sbom.cdx.json"))
        .content()
        .contains("CycloneDX", "onnxruntime", "libavcodec")
        .doesNotContain("pytorch", "junit");
    assertThat(home.resolve("licenses/texts/LGPL-3.0-or-later.txt")).content().contains("LESSER");
    assertThat(home.resolve("lib").toFile().list())
        .noneMatch(name -> name.matches(".*(highgui|dnn|torch|cublas).*"));
  }

  @Test
  void theDebianPackageKeepsSettingsAndResults() throws IOException {
    Path deb = archive.resolveSibling(archive.getFileName().toString().replace(".tar.gz", ".deb"));
    Path system = root.resolve("system");
    Files.createDirectories(system.resolve("var/lib/dpkg"));
    // Its scripts would change this machine's users, so they get commands that only keep a record.
    Path commands = Files.createDirectory(root.resolve("commands"));
    for (String name : List.of("useradd", "usermod", "systemctl", "chmod", "getent")) {
      Files.writeString(
          commands.resolve(name),
          "#!/bin/sh\necho "
              + name
              + " \"$@\" >>\"${0%/*}/log\"\n"
              + (name.equals("getent") ? "exit 2" : ""));
      commands.resolve(name).toFile().setExecutable(true);
    }
    List<Object> dpkg =
        List.of(
            "env",
            "PATH=" + commands + ":/usr/sbin:/usr/bin:/sbin:/bin",
            Needs.program("dpkg"),
            "--root=" + system,
            "--log=/dev/null",
            "--force-not-root",
            "--force-script-chrootless",
            "--force-depends");
    Outcome.of(dpkg, "-i", deb).succeeded();
    assertThat(commands.resolve("log")).content().contains("useradd --system");
    assertThat(Outcome.of(system.resolve("usr/bin/nadir"), "--version").succeeded().out())
        .startsWith("nadir");
    assertThat(Outcome.of("zcat", system.resolve("usr/share/man/man1/nadir.1.gz")).out())
        .contains("segment IN", "\\-\\-overlap PX");
    assertThat(
            Outcome.of(
                    "bash",
                    "-c",
                    ". \"$0\" && complete -p nadir",
                    system.resolve("usr/share/bash-completion/completions/nadir"))
                .succeeded()
                .out())
        .contains("-F");

    Path settings = Files.writeString(system.resolve("etc/nadir/run.conf"), "SOURCE=mine\n");
    Path result =
        Files.writeString(
            Files.createDirectories(system.resolve("var/lib/nadir")).resolve("frames.jsonl"), "{}");
    Outcome.of(dpkg, "-i", deb).succeeded();
    Outcome.of(dpkg, "-r", "nadir").succeeded();
    assertThat(system.resolve("usr/lib/nadir")).doesNotExist();
    assertThat(settings).hasContent("SOURCE=mine");
    assertThat(result).exists();
  }
}
