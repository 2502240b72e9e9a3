package dev.nadir.train;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.eval.LabelCodes;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.raster.SharedStretch;
import dev.nadir.train.data.SceneStore;
import dev.nadir.train.data.TrainingData;
import dev.nadir.train.data.TrainingFolder;
import dev.nadir.train.recipe.RecipeDescription;
import dev.nadir.train.weights.InitialWeights.Origin;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All that decides a run's weights, as JSON in its checkpoint and in its model's metadata.
 *
 * <p>A checkpoint resumes only if this text is the same, so the names and the order of the
 * components must not change. A new key must be absent unless a run uses what it describes.
 *
 * @param classes how many classes there are
 * @param images how many images are learned from
 * @param labelsOfSeveralClasses the names of such labels, like "land or road"
 * @param stretch the ranges of deep samples that all images share
 * @param samples what a pixel holds, if that is not RGB bytes
 */
record Provenance(
    @JsonUnwrapped RecipeDescription recipe,
    int classes,
    int images,
    String dataSha256,
    @Nullable String validationSha256,
    @JsonUnwrapped Origin origin,
    @JsonUnwrapped @Nullable TeacherKeys teacher,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<Double> folderWeights,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<String> labelsOfSeveralClasses,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String stretch,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String samples) {
  /** The network, the hash and the size limit of a {@link Teacher}. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record TeacherKeys(String teacher, String teacherSha256, @Nullable Double teacherMegapixels) {}

  /**
   * What a model records: its provenance, and what was known only at the end of the run.
   *
   * @param arithmetic the {@link Learner#numberFormat}
   */
  record Finished(
      @JsonUnwrapped Provenance provenance,
      String arithmetic,
      int keptStep,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Double temperature) {}

  /** Describes a run. {@code codes} must already hold the labels of both stores. */
  static Provenance describe(
      TrainingJob job,
      SceneStore training,
      @Nullable SceneStore validation,
      LabelCodes codes,
      Origin origin,
      @Nullable Teacher teacher) {
    TrainingData data = job.data();
    int classCount = data.classes().size();
    List<Double> weights = data.trainingFolders().stream().map(TrainingFolder::weight).toList();
    List<String> severalClasses =
        IntStream.range(classCount, codes.count()).mapToObj(codes::name).toList();
    String stretch =
        SharedStretch.ranges(data.readOptions()).stream()
            .map(SampleRange::describe)
            .collect(Collectors.joining(" "));
    return new Provenance(
        RecipeDescription.of(job.recipe()),
        classCount,
        data.imageCount(),
        training.sha256(),
        validation == null ? null : validation.sha256(),
        origin,
        teacher == null ? null : keysOf(teacher),
        weights.size() > 1 ? weights : null,
        severalClasses.isEmpty() ? null : severalClasses,
        stretch.isEmpty() ? null : stretch,
        training.format().equals(SampleFormat.RGB_BYTES) ? null : training.format().describe());
  }

  private static TeacherKeys keysOf(Teacher teacher) {
    double megapixels = teacher.maxMegapixels();
    return new TeacherKeys(
        teacher.network().name(),
        teacher.sha256(),
        Double.isFinite(megapixels) ? megapixels : null);
  }

  /** A copy with another hash for the model that the run started from, if it started from one. */
  Provenance withFromSha256(String sha256) {
    return origin.from() == null
        ? this
        : withModels(new Origin(/* backboneSha256= */ null, origin.from(), sha256), teacher);
  }

  /** A copy with another hash for the teacher, if there is one. */
  Provenance withTeacherSha256(String sha256) {
    return teacher == null
        ? this
        : withModels(
            origin, new TeacherKeys(teacher.teacher(), sha256, teacher.teacherMegapixels()));
  }

  private Provenance withModels(Origin newOrigin, @Nullable TeacherKeys newTeacher) {
    return new Provenance(
        recipe,
        classes,
        images,
        dataSha256,
        validationSha256,
        newOrigin,
        newTeacher,
        folderWeights,
        labelsOfSeveralClasses,
        stretch,
        samples);
  }
}
