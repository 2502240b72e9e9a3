package dev.nadir.bundle;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.engine.tensorrt.StandIn;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Served;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs a bundle in the hardest conditions that it must bear: read-only, through a link, on a path
 * with a space, and with no network. The bundle is built from a copy of the checkout that is then
 * deleted, unless {@code -Dnadir.archive} names one, such as the native image's.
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
              Bundle.COPIED_FROM_PROJECT,
              List.of("pom.xml", ".mvn", "src", "native", "packaging"),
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
    Path installFolder = Files.createDirectory(root.resolve("a stick ü"));
    Outcome.of("tar", "xf", archive, "-C", installFolder).succeeded();
    home = SystemFiles.find(installFolder, "nadir-.*").get(0);
    link = Files.createSymbolicLink(root.resolve("link"), home.resolve("bin/nadir"));
    work = Files.createDirectory(root.resolve("work"));
    writeInputs();
    Outcome.of("chmod", "-R", "a+rwX", root).succeeded();
    Outcome.of("chmod", "-R", "a-w", installFolder).succeeded();
  }

  /** One small file for each native library or reflective reader that a bundle could lack. */
  private static void writeInputs() {
    Path picture = Images.write(work.resolve("picture.png"), 200, 160, Images.patches(1, 40));
    String place = "-a_srs EPSG:32633 -a_ullr 500000 5700016 500020 5700000";
    GdalTools.translate(picture, work.resolve("deflate.tif"), place + " -co COMPRESS=DEFLATE");
    GdalTools.translate(picture, work.resolve("zstd.tif"), place + " -co COMPRESS=ZSTD");
    Outcome.of(
            Needs.program("ffmpeg"),
            "-loop",
            1,
            "-i",
            picture,
            "-frames:v",
            3,
            "-pix_fmt",
            "yuv420p",
            "-c:v",
            "libx264",
            work.resolve("video.ts"))
        .succeeded();
    Path photo = Images.write(work.resolve("photo.jpg"), 200, 160, Images.patches(1, 40));
    Outcome.of(
            Needs.program("exiftool"),
            List.of(
                "-GPSLatitude=51.4", "-GPSLatitudeRef=N", "-GPSLongitude=15", "-GPSLongitudeRef=E"),
            "-XMP-drone-dji:RelativeAltitude=50",
            photo)
        .succeeded();
  }

  @AfterAll
  static void allowRemoval() {
    Outcome.of("chmod", "-R", "u+w", root);
  }

  /** As an ordinary user, with no Java, no home and no locale. */
  private static ProcessBuilder asBareUser(List<?> wrapper, Object... arguments) {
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
  private static Outcome runOffline(Object... arguments) throws IOException {
    Path trace = root.resolve("trace");
    Outcome outcome =
        Outcome.of(
            asBareUser(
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
    for (String image : List.of("deflate.tif", "zstd.tif")) {
      runOffline(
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
    Outcome demo = runOffline("demo", "--json");
    assertThat(demo.json("model")).isEqualTo("dsanet32");
    assertThat(demo.json("kernels")).isEqualTo(KernelChoice.current().kernels().toString());
    assertThat(
            runOffline("bench", "--tile=128", "--duration=0", "--iterations=2", "--warmUp=0")
                .succeeded()
                .out())
        .contains("Throughput");
    assertThat(runOffline("doctor").succeeded().out()).contains("CPU");
    assertThat(runOffline("models").succeeded().out()).contains("tanet50");
    assertThat(
            runOffline(
                    "run",
                    "video.ts",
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
    runOffline("run", "photo.jpg", "-o", "photo", "--overlap", 0).succeeded();
    assertThat(work.resolve("photo/frames.jsonl")).content().contains("latitude");
    Outcome.of(
            Needs.program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", work.resolve("key"))
        .succeeded();
    Outcome.of("chmod", "a+r", work.resolve("key")).succeeded();
    runOffline(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            50,
            "--frame-size",
            "128x128",
            "--tile",
            128,
            "--warmUp",
            0,
            "-o",
            "c.json",
            "--key",
            "key")
        .succeeded();
    assertThat(
            runOffline("certify", "--verify", "c.json", "--key", "key.pub", "--json")
                .json("signatureChecked"))
        .isEqualTo(true);
    runOffline("train", "dsanet32", ".", "-o", "m.onnx").refused("training bundle");
  }

  @Test
  void servesThePageAndRunsAJob() throws Exception {
    try (Served server =
        new Served(asBareUser(List.of(), "serve", "--state", "state", "--data", "."), root)) {
      server.untilReady();
      assertThat(server.finish(server.start("zstd.tif")).json("state")).isEqualTo("done");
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
  void isSmallAndListsItsContents() throws IOException {
    assertThat(Files.size(archive)).isLessThan(200_000_000);
    Outcome.of(
            new ProcessBuilder("sha256sum", "--quiet", "-c", "SHA256SUMS").directory(home.toFile()))
        .succeeded();
    assertThat(home.resolve("sbom.cdx.json"))
        .content()
        .contains("CycloneDX", "onnxruntime", "libavcodec")
        .doesNotContain("pytorch", "junit");
    assertThat(home.resolve("licenses/texts/LGPL-3.0-or-later.txt")).content().contains("LESSER");
    assertThat(home.resolve("NOTICE.md")).hasSameBinaryContentAs(Path.of("NOTICE.md"));
    assertThat(home.resolve("lib").toFile().list())
        .noneMatch(name -> name.matches(".*(highgui|dnn|torch|cublas).*"));
  }

  @Test
  void onlyServeGetsTheServersJarsAndNoJarHoldsBuildTools() throws IOException {
    Path classPath = home.resolve("java/class-path");
    Assumptions.assumeTrue(Files.exists(classPath), "the native image has no jars");
    assertThat(classPath)
        .content()
        .contains("jackson-databind", "slf4j-simple")
        .doesNotContain("quarkus", "jboss", "jackson-datatype", "jackson-module");
    try (ZipFile jar = new ZipFile(FileTrees.list(home.resolve("java/app")).get(0).toFile())) {
      assertThat(jar.stream().map(ZipEntry::getName))
          .contains("dev/nadir/cli/Main.class")
          .noneMatch(name -> name.matches("dev/nadir/(bundle|benchmark)/.*"));
    }
  }

  @Test
  void theDebianPackageKeepsSettingsAndResults() throws IOException {
    Path deb = archive.resolveSibling(archive.getFileName().toString().replace(".tar.gz", ".deb"));
    Path system = root.resolve("system");
    Files.createDirectories(system.resolve("var/lib/dpkg"));
    // The package's scripts would change this machine's users, so they get commands that only log.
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
