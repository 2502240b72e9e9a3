package dev.nadir.engine;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.nadir.options.SegmentOptions;
import java.util.EnumSet;
import org.junit.jupiter.api.Test;

/**
 * No code outside {@code engine} knows which back end it has, so a new one needs no change there.
 */
class EngineBoundaryTest {
  private static final String ENGINE = "dev.nadir.engine..";
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.nadir");

  @Test
  void nothingElseUsesABackEndsOwnClasses() {
    noClasses()
        .that()
        .resideOutsideOfPackage(ENGINE)
        // Quantizing and teaching read tensors from inside a graph, which only ONNX Runtime can
        // give.
        .and()
        .resideOutsideOfPackages("dev.nadir.quantize", "dev.nadir.teach.features")
        .should()
        .dependOnClassesThat(
            resideInAPackage(ENGINE)
                .and(resideOutsideOfPackages("dev.nadir.engine", "dev.nadir.engine.select")))
        .check(PRODUCT);
  }

  @Test
  void nothingElseNamesABackEnd() {
    for (Backend backend : EnumSet.complementOf(EnumSet.of(Backend.AUTO))) {
      noClasses()
          .that()
          .resideOutsideOfPackage(ENGINE)
          // The options can choose the CPU, for work that is defined by its results.
          .and()
          .doNotBelongToAnyOf(SegmentOptions.class)
          .should()
          .accessField(Backend.class, backend.name())
          .check(PRODUCT);
    }
  }
}
