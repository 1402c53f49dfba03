"""From documents to their destination."""
