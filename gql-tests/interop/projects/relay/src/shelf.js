// Only Relay's compiler reads this file.

import { graphql } from "relay-runtime";

graphql`
  query shelfPartialQuery {
    books(numbers: [1, 3, 2]) { title }
  }
`;

graphql`
  query shelfDeferQuery {
    books(numbers: [1, 2]) {
      title
      sequels { title }
      ...shelfDetails @defer
      ...shelfTitle @defer
    }
  }
`;

graphql`
  fragment shelfDetails on Book {
    title
    pages
    sequels { title pages ...shelfTitle @defer }
  }
`;

graphql`
  fragment shelfTitle on Book { title }
`;

graphql`
  query shelfStreamQuery {
    books(numbers: [1, 2, 4]) @stream(initialCount: 1) { title }
  }
`;

graphql`
  subscription shelfSubscription($numbers: [Int!]!) {
    published(numbers: $numbers) { title }
  }
`;

graphql`
  mutation shelfUploadMutation($files: [Upload!]!) {
    upload(files: $files) { name contentType hex }
  }
`;
