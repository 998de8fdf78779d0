import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.fhir.ucum.UcumEssenceService;
import org.fhir.ucum.UcumException;
import org.fhir.ucum.UcumService;
import org.hl7.fhir.model.core.StructureDefinition;
import org.hl7.fhir.model.utilities.formats.FhirFormat;
import org.hl7.fhir.services.validation.ValidatorSession;
import org.hl7.fhir.services.validation.constants.IdStatus;
import org.hl7.fhir.services.validation.constants.ReferenceValidationPolicy;
import org.hl7.fhir.services.xver.XVerExtensionManagerOld;
import org.hl7.fhir.standalone.context.SimpleWorkerContext;
import org.hl7.fhir.utilities.http.ManagedWebAccess;
import org.hl7.fhir.utilities.validation.ValidationMessage;
import org.hl7.fhir.validation.ValidatorSettings;
import org.hl7.fhir.validation.instance.InstanceValidator;
import org.hl7.fhir.validation.instance.advisor.BasePolicyAdvisorForFullValidation;

/** HL7's InstanceValidator for R4, with no network, package cache or terminology server. */
final class OfflineValidator {
  private final SimpleWorkerContext context;

  OfflineValidator(List<Path> packages) throws IOException {
    ManagedWebAccess.setAccessPolicy(ManagedWebAccess.WebAccessPolicy.PROHIBITED);
    context = new TerminologyContext(Packages.createContext(packages));
    context.setCanRunWithoutTerminology(true);
    context.setNoTerminologyServer(true);
    // Without a UCUM service, invariants that compare different units throw.
    try (InputStream essence = UcumService.class.getResourceAsStream("/ucum-essence.xml")) {
      context.setUcumService(new UcumEssenceService(essence));
    } catch (UcumException cause) {
      throw new IOException(cause);
    }
  }

  /**
   * Checks against the base type, `meta.profile` and, unless it is null, `profile`. Setting up
   * happens here, so that timings leave it out.
   */
  Function<byte[], List<ValidationMessage>> against(String profile) {
    var profiles = new ArrayList<StructureDefinition>();
    if (profile != null) {
      StructureDefinition definition = context.fetchResource(StructureDefinition.class, profile);
      if (definition == null) throw new IllegalArgumentException("no package has " + profile);
      profiles.add(definition);
    }
    InstanceValidator validator = newValidator();
    return json -> {
      var messages = new ArrayList<ValidationMessage>();
      var input = new ByteArrayInputStream(json);
      validator.validate(null, messages, input, FhirFormat.JSON, new ArrayList<>(profiles));
      return messages;
    };
  }

  /** One for each resource, so that no answer depends on an earlier one. */
  private InstanceValidator newValidator() {
    var validator =
        new InstanceValidator(
            context, null, new XVerExtensionManagerOld(context), new ValidatorSession(), new ValidatorSettings());
    // It fetches no reference, and applies the vital-signs profiles by their code.
    validator.setPolicyAdvisor(
        new BasePolicyAdvisorForFullValidation(ReferenceValidationPolicy.IGNORE, Set.of()));
    validator.setFetcher(new NothingFetcher());
    validator.getSettings().setDisplayWarningMode(true);
    validator.setResourceIdRule(IdStatus.OPTIONAL);
    validator.setAnyExtensionsAllowed(true);
    validator.setAllowExamples(true);
    validator.setErrorForUnknownProfiles(false);
    // Otherwise the type in `Patient/1` is not compared with the types that the element allows.
    validator.setAssumeValidRestReferences(true);
    return validator;
  }
}
