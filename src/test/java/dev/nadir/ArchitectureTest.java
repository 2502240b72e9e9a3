package dev.nadir;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.nadir");

  /** From the bottom up. A package may use those on earlier lines, and those on no other. */
  private static final List<String> LAYERS =
      List.of(
          "annotation",
          "message json",
          "files",
          "system classes geo chart",
          "pixels device mavlink",
          "graph",
          "raster nets demo kernels",
          "model",
          "mask mosaic photo confidence pretrained catalog",
          "options",
          "engine",
          "render vector pipeline quantize",
          "output zones",
          "core",
          "summary folder labels",
          "stream eval report change",
          "teach flightmap",
          "radio",
          "tiling flight",
          "bench server train",
          "certify doctor",
          "cli");

  @Test
  void aPackageUsesOnlyTheLayersBelowIt() {
    List<String> below = new ArrayList<>(List.of("dev.nadir"));
    for (String layer : LAYERS) {
      List<String> packages =
          Stream.of(layer.split(" ")).map(name -> "dev.nadir." + name + "..").toList();
      for (String own : packages) {
        noClasses()
            .that()
            .resideInAPackage(own)
            .should()
            .dependOnClassesThat(
                resideInAPackage("dev.nadir..")
                    .and(resideOutsideOfPackage(own))
                    // These two are released API, so they cannot move below the options that hold
                    // them.
                    .and(not(belongToAnyOf(Backend.class, Precision.class)))
                    .and(resideOutsideOfPackages(below.toArray(String[]::new))))
            .check(PRODUCT);
      }
      below.addAll(packages);
    }
    assertThat(PRODUCT.getPackage("dev.nadir").getSubpackages())
        .allSatisfy(found -> assertThat(below).contains(found.getName() + ".."));
  }

  @Test
  void noPackagesFormACycle() {
    slices().matching("dev.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @ParameterizedTest
  @CsvSource({
    "ai.onnxruntime, engine.onnxruntime",
    "org.bytedeco.pytorch, train.torch",
    "org.bytedeco.opencv, pixels raster.. render demo train.data labels.tools flightmap.. eval"
        + " report change server.live tiling",
    "com.sun.jna, engine.tensorrt",
    "org.bytedeco.ffmpeg, stream.video",
    "com.drew, photo",
    "com.fulcrumgenomics, raster.. mask..",
    "com.github.luben, raster.tiff",
    "org.bytedeco.tensorrt, engine.tensorrt",
    "org.bytedeco.cuda, engine.tensorrt",
    "org.sqlite, files vector.. report",
    "org.locationtech.jts, vector..",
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
        .resideOutsideOfPackages(
            "dev.nadir.server",
            "dev.nadir.server.access",
            "dev.nadir.pretrained",
            "dev.nadir.mavlink.link")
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
