package dev.nadir;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.nadir");

  @ParameterizedTest
  @CsvSource({
    "files,",
    "geo,",
    "graph,",
    "device,",
    "raster, geo",
    "nets, graph",
    "model, graph",
    "engine, model graph device",
    "vector, raster geo",
    "photo, raster geo",
    "confidence, raster graph",
    "tiling, photo confidence vector raster geo engine model graph device",
    "stream, photo tiling raster geo",
    "chart,",
    "bundle, cli model",
    "pretrained, nets model graph",
    "eval, tiling raster model geo engine nets graph",
    "bench, engine graph model device raster tiling stream geo",
    "certify, bench chart engine model device raster tiling graph",
    "server, photo tiling stream raster vector model geo",
    "quantize, graph engine raster model",
    "train, pretrained nets graph eval raster model device chart"
  })
  void arrowsRunOneWay(String from, String allowed) {
    Set<String> mayUse = new HashSet<>(List.of((from + " files " + allowed).split(" ")));
    String[] others =
        PRODUCT.getPackage("dev.nadir").getSubpackages().stream()
            .filter(other -> !mayUse.contains(other.getRelativeName()))
            .map(other -> other.getName() + "..")
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAPackage("dev.nadir." + from + "..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(others)
        .check(PRODUCT);
  }

  @Test
  void noPackagesFormACycle() {
    slices().matching("dev.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @ParameterizedTest
  @CsvSource({
    "ai.onnxruntime, engine.onnxruntime",
    "org.bytedeco.pytorch, train.torch",
    "org.bytedeco.opencv, raster train.data eval server",
    "com.sun.jna, engine.tensorrt",
    "org.bytedeco.ffmpeg, stream.video",
    "com.drew, photo",
    "com.fulcrumgenomics, raster",
    "com.github.luben, raster",
    "org.bytedeco.tensorrt, engine.tensorrt",
    "org.bytedeco.cuda, engine.tensorrt",
    "org.sqlite, vector",
    "org.locationtech.jts, vector",
    "org.locationtech.proj4j, geo",
    "picocli, cli",
    "io.quarkus, cli server"
  })
  void eachLibraryStaysWithItsOwner(String library, String owners) {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            Stream.of(owners.split(" ")).map(owner -> "dev.nadir." + owner).toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library + "..")
        .check(PRODUCT);
  }

  @Test
  void nothingLinksToTheTrainingCode() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.nadir.train.torch")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.nadir.train.torch")
        .check(PRODUCT);
  }

  @Test
  void theProductNeedsNoDesktopAndNoNetwork() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.awt..", "javax.imageio..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.nadir.server", "dev.nadir.pretrained")
        .should()
        .dependOnClassesThat()
        .haveNameMatching("java\\.net\\.(?!URI$).*")
        .check(PRODUCT);
  }

  @Test
  void onlyTheCommandThatGetsAModelCanDownload() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.nadir.pretrained")
        .and()
        .doNotHaveSimpleName("ModelsCommand")
        .should()
        .dependOnClassesThat()
        .haveSimpleName("HubDownload")
        .check(PRODUCT);
  }

  @Test
  void onlyTheCommandLinePrints() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.nadir.cli")
        .should()
        .accessField(System.class, "out")
        .orShould()
        .accessField(System.class, "err")
        .check(PRODUCT);
  }
}
