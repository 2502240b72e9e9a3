package dev.nadir.server;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.nadir.change.ChangeOptions;
import dev.nadir.json.Json;
import dev.nadir.server.jobs.Job;
import dev.nadir.server.jobs.JobPlan;
import dev.nadir.server.jobs.JobSource;
import dev.nadir.server.jobs.Join;
import dev.nadir.server.jobs.MapResult;
import dev.nadir.server.jobs.StoredJob;
import dev.nadir.server.marks.MarkFile;
import io.quarkus.jackson.ObjectMapperCustomizer;
import io.quarkus.runtime.annotations.RegisterForReflection;
import jakarta.inject.Singleton;

/**
 * Makes Quarkus's mapper write records as {@link Json#write} does, so that the API and the command
 * line give the same JSON.
 *
 * <p>A native image needs to be told which records are read by reflection. Quarkus finds those that
 * routes declare as their return type, and the annotation lists the rest.
 */
@Singleton
@RegisterForReflection(
    targets = {
      MapResult.class,
      ProblemDocument.class,
      StoredJob.class,
      JobPlan.class,
      JobSource.class,
      ChangeOptions.class,
      Join.class,
      MarkFile.Stored.class,
      Job.ResultClasses.class
    })
final class JsonSetup implements ObjectMapperCustomizer {
  @Override
  public void customize(ObjectMapper mapper) {
    mapper
        .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING)
        .setDefaultPropertyInclusion(JsonInclude.Include.ALWAYS);
  }
}
