// Copied beside the code generated for CH EMED EPR 3.0.0, where it is compiled and then run.

import assert from "node:assert/strict";
import {
  CHEMEDEPRDocumentMedicationCardProfile as Card,
  type CHEMEDEPRMedicationStatementCard,
} from "./generated/ch.fhir.ig.ch-emed-epr/index.js";

const listFullUrls = (entries: readonly { fullUrl: string }[]) =>
  entries.map(({ fullUrl }) => fullUrl);

export function checkCard(json: unknown): void {
  const card = Card.parse(json);
  const { entry, identifier, timestamp } = card.resource;
  const filterEntries = (type: string) =>
    entry.filter(({ resource }) => resource?.resourceType === type);
  assert.equal(JSON.stringify(card), JSON.stringify(json));
  assert.equal(card.composition, entry[0]);
  assert.deepEqual(card.patient, filterEntries("Patient"));
  assert.deepEqual(card.medicationStatement, filterEntries("MedicationStatement"));
  card.medicationStatement.map(
    ({ resource }) => resource satisfies CHEMEDEPRMedicationStatementCard,
  );

  const { composition, patient, medicationStatement } = card;
  const slicedUrls = listFullUrls([composition, ...patient, ...medicationStatement]);
  const created = Card.create({
    identifier: { value: identifier.value },
    timestamp,
    entry: entry.filter(({ fullUrl }) => !slicedUrls.includes(fullUrl)),
    medicationStatement,
    patient,
    composition,
  });
  assert.equal(created.resource.type, "document");
  assert.deepEqual(created.resource.entry[0], composition);
  assert.deepEqual(listFullUrls(created.resource.entry).sort(), listFullUrls(entry).sort());

  created.medicationStatement = [];
  assert.equal(created.resource.entry.length, entry.length - medicationStatement.length);
  created.medicationStatement = medicationStatement;
  created.composition = composition;
  assert.equal(created.validate().valid, true);
}
