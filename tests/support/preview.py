"""Visiting the preview's pages without a browser."""

import html
import re

from bibdex import Settings
from bibdex.solr.client import SolrClient
from bibdex.tools.preview import create_app


def client(url):
    return SolrClient.from_settings(Settings({"solr.url": url})).impatient()


def visitor(url):
    return create_app(client(url)).test_client()


def follow(site, page, text):
    link = re.search(f'href="([^"#]+)[^>]*>(<bdi>)?{re.escape(html.escape(text))}<', page.text)
    return site.get(html.unescape(link[1]))
