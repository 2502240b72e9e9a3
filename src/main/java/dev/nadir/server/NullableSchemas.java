package dev.nadir.server;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.report.ReportSummary;
import dev.nadir.server.jobs.DataFolder;
import dev.nadir.server.jobs.JobStatus;
import dev.nadir.server.jobs.MapResult;
import dev.nadir.server.live.LiveView;
import dev.nadir.summary.ClassSummary;
import io.quarkus.smallrye.openapi.OpenApiFilter;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Marks in the OpenAPI document the fields that can be null in an answer, such as a class's {@code
 * areaM2}. Quarkus's scanner does not read {@link Nullable}, and a client that was generated from
 * the document would otherwise reject those answers. It runs once, during the build.
 */
@OpenApiFilter(stages = OpenApiFilter.RunStage.BUILD)
public final class NullableSchemas implements OASFilter {
  private static final List<Class<? extends Record>> RECORDS_WITH_NULLS =
      List.of(
          JobStatus.class,
          MapResult.class,
          ClassSummary.class,
          DataFolder.FolderEntry.class,
          ReportSummary.class,
          ReportSummary.ClassInZone.class,
          LiveView.LiveState.class);

  @Override
  public void filterOpenAPI(OpenAPI document) {
    Map<String, Schema> schemas = document.getComponents().getSchemas();
    for (Class<?> type : RECORDS_WITH_NULLS) {
      markNullableFields(type, Objects.requireNonNull(schemas.get(type.getSimpleName())));
    }
  }

  private static void markNullableFields(Class<?> type, Schema schema) {
    for (RecordComponent component : type.getRecordComponents()) {
      Method accessor = component.getAccessor();
      if (accessor.isAnnotationPresent(JsonUnwrapped.class)) {
        markNullableFields(component.getType(), schema);
      } else if (component.getAnnotatedType().isAnnotationPresent(Nullable.class)
          && !omitsNull(accessor)
          && !omitsNull(type)) {
        Objects.requireNonNull(schema.getProperties().get(component.getName()))
            .addType(Schema.SchemaType.NULL);
      }
    }
  }

  private static boolean omitsNull(AnnotatedElement element) {
    JsonInclude include = element.getAnnotation(JsonInclude.class);
    return include != null && include.value() == JsonInclude.Include.NON_NULL;
  }
}
