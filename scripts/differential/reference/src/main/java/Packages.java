import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.hl7.fhir.model.ModelContext;
import org.hl7.fhir.model.core.CodeSystem;
import org.hl7.fhir.model.core.Enumerations.CodeSystemContentMode;
import org.hl7.fhir.model.core.ValueSet;
import org.hl7.fhir.standalone.context.SimpleWorkerContext;
import org.hl7.fhir.utilities.npm.NpmPackage;
import org.hl7.fhir.validation.ValidatorUtils;

/** Reads the definitions of unpacked FHIR packages. */
final class Packages {
  private static final String FHIR_VERSION = "4.0.1";
  private static final String UCUM = "http://unitsofmeasure.org";
  private static final String DEFINITION_FILE = "(StructureDefinition|ValueSet|CodeSystem)-.*\\.json";
  /** The installed package is hl7.fhir.r4.examples, and the validator takes no type from examples. */
  private static final String CORE_MANIFEST = formatManifest("hl7.fhir.r4.core", "Core");

  /** The first of `directories` is the core package. */
  static SimpleWorkerContext createContext(List<Path> directories) throws IOException {
    var model = ModelContext.fullCoreContext();
    SimpleWorkerContext context =
        new SimpleWorkerContext.SimpleWorkerContextBuilder(model)
            .withAllowLoadingDuplicates(true)
            .withDefaultParams()
            .fromPackage(readPackage(directories.getFirst(), CORE_MANIFEST), ValidatorUtils.loaderForVersion(model, FHIR_VERSION), false);
    for (Path directory : directories.subList(1, directories.size())) {
      context.loadFromPackage(readPackage(directory, readManifest(directory)), ValidatorUtils.loaderForVersion(model, FHIR_VERSION), false);
    }
    context.cacheResource(createUnitFragment(context));
    context.finishLoading(true);
    return context;
  }

  /** Without a CodeSystem for UCUM, the validator rejects even a listed code such as `d` in a Timing. */
  private static CodeSystem createUnitFragment(SimpleWorkerContext context) {
    SimpleWorkerContext.setAllowedToIterateTerminologyResources(true);
    var codes = new TreeSet<String>();
    for (ValueSet valueSet : context.fetchResourcesByType(ValueSet.class)) {
      for (var include : valueSet.getCompose().getIncludeList()) {
        if (UCUM.equals(include.getSystem())) include.getConceptList().forEach(concept -> codes.add(concept.getCode()));
      }
    }
    var units = new CodeSystem();
    units.setId("ucum-fragment");
    units.setUrl(UCUM);
    units.setCaseSensitive(true);
    units.setContent(CodeSystemContentMode.FRAGMENT);
    codes.forEach(code -> units.addConcept().setCode(code));
    return units;
  }

  /** NpmPackage requires a `package` subdirectory and writes an index there, so it reads a copy. */
  private static NpmPackage readPackage(Path directory, String manifest) throws IOException {
    Path root = deleteOnExit(Files.createTempDirectory("fhir-package"));
    Path copy = deleteOnExit(Files.createDirectory(root.resolve("package")));
    for (Path file : listDefinitionFiles(directory)) {
      deleteOnExit(Files.copy(file, copy.resolve(file.getFileName())));
    }
    Files.writeString(deleteOnExit(copy.resolve("package.json")), manifest);
    deleteOnExit(copy.resolve(".index.json"));
    deleteOnExit(copy.resolve(".index.db"));
    return NpmPackage.fromFolder(root.toString());
  }

  private static String readManifest(Path directory) throws IOException {
    Path file = directory.resolve("package.json");
    return Files.exists(file) ? Files.readString(file) : formatManifest("local.p" + Integer.toHexString(directory.hashCode()), "IG");
  }

  private static String formatManifest(String name, String type) {
    return """
        {"name": "%1$s", "type": "%2$s", "version": "%3$s", "fhirVersions": ["%3$s"]}"""
        .formatted(name, type, FHIR_VERSION);
  }

  private static Path deleteOnExit(Path path) {
    path.toFile().deleteOnExit();
    return path;
  }

  private static List<Path> listDefinitionFiles(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(file -> file.getFileName().toString().matches(DEFINITION_FILE)).sorted().toList();
    }
  }
}
